package interior

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/internal/vec"
)

var Debug = os.Getenv("DBG") != ""
var P = [40]float64{1e-12, 1e-13, 1, 1, 1e-10, 1e-3, 0.995, 0.03, 9:1e-9, 10:1e9, 13:1, 17:1e-4, 18:0.3, 19:30, 20:2, 21:1, 22:1, 23:1, 24:500, 25:1, 26:12, 27:5, 28:1e9, 30:100, 31:0.1, 32:1e-3, 14:0.7, 15:0.2}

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
	vec.Axpy(P[34], s.base.w, b.w)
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
			s.step[k] = b.w[k]-b.defect[k]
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
		b.d.w[k] = -s.step[k]
		if s.isEquality(k) {
			b.w[k] += b.d.w[k]
		}
	}
	s.evaluate(&b.point)
	b.origin = append(b.origin[:0], b.v[:n]...)
	primal, dual := 0.0, 0.0
	for k, v := range b.v {
		primal = vec.Larger(primal, (v-s.clip(k, v))/u.size[k])
		if k < n && !s.isEquality(k) {
			dual = vec.Larger(dual, (b.defect[k]-b.w[k])*u.size[k])
			primal = vec.Larger(primal, P[8]*s.step[k]/u.size[k])
		}
	}
	primal, dual = P[2]*max(primal, P[31]*u.primal), P[3]*max(dual, P[32]*u.dual)
	for k, w := range s.base.w {
		if s.base.side[k] != convex.Inactive && !s.isEquality(k) {
			dual = vec.Larger(dual, P[33]*w*u.size[k])
		}
	}
	for i := range b.pairs {
		p := &b.pairs[i]
		p.s = max(p.sign*(b.v[p.k]-p.limit), 0) + primal*u.size[p.k]
		p.z = primal * dual / p.s + P[34]*max(0, p.sign*s.base.w[p.k])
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
	b.progress = 1
	creeps, lastW := 0, 0.0
	left, mu0, nextPolish := 1.0, 0.0, P[5]
	best, stalls := inf, 0
	for it := range maxIterations {
		s.linearise(rho, P[0])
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
		s.newton(&b.d, P[16] > 0)
		changes := s.guessActiveSet()
		sigma := s.correct()
		fraction := max(P[6], 1-max(sigma*P[10], 1e-6))
		primal, dual := min(1, fraction*b.d.primal), min(1, fraction*b.d.dual)
		if vec.FirstNonFinite(s.step) >= 0 {
			break
		}
		if s.provesInfeasible(b.d.w[n:]) || s.provesInfeasible(b.w[n:]) {
			return convex.Infeasible, nil
		}
		if s.provesUnbounded(b.origin, b.d.v[:n]) {
			return convex.Unbounded, nil
		}
		s.advance(primal, dual)
		left *= 1 - min(primal, dual)
		if creeps++; b.d.length() > P[18] || left < 1e-8 || vec.NormInf(b.w) < lastW*1.02 {
			creeps = 0
		}
		lastW = vec.NormInf(b.w)
		if creeps >= int(P[20]) {
			creeps = 0
			for i := range b.pairs {
				b.pairs[i].z *= P[19]
			}
			vec.Scale(P[19], b.w)
			lastW *= P[19]
			left = 1
		}
		progress := max(left, b.meanAfter(0, 0)/mu0)
		b.progress = progress
		residual := inf
		if progress < 1e-6 {
			s.trial.set(&b.point)
			residual = s.offer(&s.trial, false)
		}
		if Debug {
			fmt.Printf("%3d mu %.1e left %.1e a %.3f %.3f sig %.1e ch %d db %d res %.1e |x| %.1e |w| %.1e\n", it, b.mu, left, primal, dual, sigma, changes, b.doubts, residual, vec.NormInf(b.v[:n]), vec.NormInf(b.w))
		}
		if progress < nextPolish && (changes <= len(b.pairs)/int(P[24]) && float64(b.doubts) <= P[28]*(1+float64(len(b.pairs))/1000) || residual < 1e-7) {
			nextPolish = progress / P[30]
			if status, err := s.polish(ctx); status != undecided || err != nil {
				return status, err
			}
		}
		stalls++
		if residual < best/2 || s.residual > inaccurateResidual {
			best, stalls = residual, 0
		}
		if residual < 1e-13 || stalls > 10 || stalls > 2 && s.residual < optimalResidual || progress < 1e-40 && it > 5 {
			break
		}
	}
	return undecided, nil
}

// correct turns the affine direction into one that follows the central path, and
// returns the factor σ by which it aims to lower μ. Mehrotra's corrector allows for
// the path's curvature. Gondzio's then push back the products that would cut a
// longer step short.
func (s *Solver) correct() (sigma float64) {
	b := &s.barrier
	ratio := min(1, b.meanAfter(min(1, b.d.primal), min(1, b.d.dual))/positive(b.mu, 1))
	sigma = ratio * ratio * ratio
	target, trust := sigma*b.mu, min(1, b.d.length()/P[9])
	for i, move := range b.d.pairs {
		b.pairs[i].aim = target - trust*move.s*move.z
	}
	s.newton(&b.d, b.progress < P[17])
	for range int(min(3, P[13]+s.system.Effort()/8)) {
		length := b.d.length()
		if length > P[14] {
			break
		}
		primal, dual := min(1, 1.5*b.d.primal+P[15]), min(1, 1.5*b.d.dual+P[15])
		for i := range b.pairs {
			if product := b.product(i, primal, dual); product < target/10 {
				b.pairs[i].aim += target/10 - product
			} else if product > 10*target {
				b.pairs[i].aim -= min(product-10*target, 10*target)
			}
		}
		s.newton(&b.spare, b.progress < P[17])
		if b.spare.length() > length {
			b.d, b.spare = b.spare, b.d
		}
		if b.d.length() < 1.1*length {
			break
		}
	}
	return sigma
}

// polish takes active-set steps from the iterate and its guessed active set.
func (s *Solver) polish(ctx context.Context) (convex.Status, error) {
	b, u := &s.barrier, &s.units
	s.base.set(&b.point)
	guess := *u
	for k, size := range u.size {
		u.primal, u.dual = vec.Larger(u.primal, b.v[k]/size), vec.Larger(u.dual, P[12]*b.w[k]*size)
	}
	status, err := s.activeSetSteps(ctx, int(P[27]), P[29] == 0 || s.p.Hessian == nil)
	*u = guess
	return status, err
}
