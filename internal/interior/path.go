package interior

import (
	"context"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/internal/vec"
)

var Debug = os.Getenv("DBG") != ""
var P = [20]float64{0, 1e-13, 1, 1, 1e-10, 1e-3, 0.995, 1}

func init() {
	for i := range P {
		if v, err := strconv.ParseFloat(os.Getenv("P"+strconv.Itoa(i)), 64); err == nil {
			P[i] = v
		}
	}
}

const maxIterations = 200

// start sets the first iterate. It solves the problem with a spring in place of
// each inequality, and then makes the slacks and multipliers comfortably positive.
func (s *Solver) start(ctx context.Context) (isConvex bool, err error) {
	b, u, n := &s.barrier, &s.units, s.n
	s.listPairs()
	for j := range n {
		b.v[j] = s.clip(j, 0)
	}
	s.evaluate(&b.point)
	for k := range b.v {
		switch stiffness := P[7] * u.stiffness(k); {
		case s.isEquality(k):
			s.setDiagonal(k, true, 0, 0)
		case k < n:
			s.diag[k] = stiffness
		case s.lower[k] == -inf && s.upper[k] == inf:
			s.diag[k] = inf
		default:
			s.diag[k] = 1 / stiffness
		}
		if k < n {
			s.step[k] = -b.defect[k]
		} else {
			s.step[k] = s.clip(k, b.v[k]) - b.v[k]
		}
	}
	if isConvex, err = s.factor(ctx); !isConvex {
		return false, err
	}
	s.backsolve(1e-10)
	vec.Axpy(1, s.step[:n], b.v)
	for k := n; k < len(b.w); k++ {
		b.dw[k] = -s.step[k]
		if s.isEquality(k) {
			b.w[k] = b.dw[k]
		}
	}
	s.evaluate(&b.point)
	primal, dual := 0.0, 0.0
	for k, v := range b.v {
		primal = vec.Larger(primal, (v-s.clip(k, v))/u.size[k])
		if k < n && !s.isEquality(k) {
			dual = vec.Larger(dual, b.defect[k]*u.size[k])
			primal = vec.Larger(primal, P[8]*s.step[k]/u.size[k])
		}
	}
	primal, dual = P[2]*max(primal, 0.1*u.primal), P[3]*max(dual, 1e-3*u.dual)
	for i := range b.pairs {
		p := &b.pairs[i]
		p.s = max(p.sign*(b.v[p.k]-p.limit), 0) + primal*u.size[p.k]
		p.z = primal * dual / p.s
	}
	return true, nil
}

// followPath is Mehrotra's predictor-corrector method.
func (s *Solver) followPath(ctx context.Context) (convex.Status, error) {
	b, n := &s.barrier, s.n
	s.equilibrate()
	if isConvex, err := s.start(ctx); err != nil {
		return undecided, err
	} else if !isConvex {
		return convex.Nonconvex, nil
	}
	rho := P[1]
	left, mu0, nextPolish := 1.0, 0.0, P[5]
	best, stalls := inf, 0
	for it := range maxIterations {
		if s.provesInfeasible(b.dw[n:]) || s.provesInfeasible(b.w[n:]) {
			return convex.Infeasible, nil
		}
		if s.provesUnbounded(b.v[:n], b.dv[:n]) {
			return convex.Unbounded, nil
		}
		s.linearise(rho)
		if it == 0 {
			mu0 = positive(b.mu, 1)
		}
		isConvex, err := s.factor(ctx)
		if err != nil {
			return undecided, err
		}
		if !isConvex {
			if status, err := s.testConvexity(ctx); status != undecided || err != nil {
				return status, err
			}
			rho *= 100
			continue
		}
		primal, dual := s.direction(0, 0, P[4]*1e3)
		changes := s.guessActiveSet()
		primal, dual = s.stepLengths(primal, dual, 1)
		sigma := math.Pow(b.meanAfter(primal, dual)/positive(b.mu, 1), 3)
		curvature := 1.0
		if a := min(primal, dual); a < P[9] {
			curvature = a
		}
		primal, dual = s.direction(min(1, sigma)*b.mu, curvature, P[4])
		primal, dual = s.stepLengths(primal, dual, max(P[6], 1-max(sigma, 1e-6)*P[10]-1+min(1, P[10]*1e9)))
		if vec.FirstNonFinite(s.step) >= 0 {
			break
		}
		s.advance(primal, dual)
		left *= 1 - min(primal, dual)
		progress := max(left, b.meanAfter(0, 0)/mu0)
		residual := inf
		if progress < 1e-6 {
			s.trial.set(&b.point)
			residual = s.offer(&s.trial, false)
		}
		if Debug {
			fmt.Printf("%3d mu %.1e left %.1e a %.3f %.3f sig %.1e ch %d res %.1e |x| %.1e |w| %.1e\n", it, b.mu, left, primal, dual, sigma, changes, residual, vec.NormInf(b.v[:n]), vec.NormInf(b.w))
		}
		if progress < nextPolish && (changes <= len(b.pairs)/500 || residual < 1e-7) {
			nextPolish = progress / 100
			if status, err := s.polish(ctx); status != undecided || err != nil {
				return status, err
			}
		}
		stalls++
		if residual < best/2 || s.residual > inaccurateResidual {
			best, stalls = residual, 0
		}
		if residual < 1e-13 || stalls > 10 || stalls > 2 && s.residual < optimalResidual || progress < 1e-40 {
			break
		}
	}
	return undecided, nil
}

// stepLengths shortens the longest steps to that fraction, and to at most 1. Only
// in an LP may the two differ.
func (s *Solver) stepLengths(primal, dual, fraction float64) (float64, float64) {
	primal, dual = min(1, fraction*primal), min(1, fraction*dual)
	if s.p.Hessian != nil && P[11] == 0 {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}

// polish takes active-set steps from the iterate and its guessed active set.
func (s *Solver) polish(ctx context.Context) (convex.Status, error) {
	b, u := &s.barrier, &s.units
	s.base.set(&b.point)
	guess := *u
	for k, size := range u.size {
		u.primal, u.dual = vec.Larger(u.primal, b.v[k]/size), vec.Larger(u.dual, P[12]*b.w[k]*size)
	}
	status, err := s.activeSetSteps(ctx, polishSteps, true)
	*u = guess
	return status, err
}
