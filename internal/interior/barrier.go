package interior

import (
	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/internal/vec"
)

// pair is one inequality, sign·(v[k] − limit) = s >= 0, with its multiplier z >= 0.
type pair struct {
	k           int
	sign, limit float64
	s, z        float64
	ds, dz      float64
	gap         float64 // sign·(v[k] − limit) − s
	inverse     float64 // 1/s
}

// barrier is the state of the interior-point method.
type barrier struct {
	point
	pairs []pair
	mu    float64 // the mean of s·z
	// Eliminating the pairs leaves dw[k] = shift[k] − weight[k]·dv[k].
	weight, shift []float64
	dv, dw        []float64
}

// listPairs lists the inequalities.
func (s *Solver) listPairs() {
	b, size := &s.barrier, len(s.lower)
	count := 0
	for k := range size {
		if s.lower[k] > -inf && !s.isEquality(k) {
			count++
		}
		if s.upper[k] < inf && !s.isEquality(k) {
			count++
		}
	}
	b.pairs = vec.Resize(b.pairs, count)[:0]
	for k := range size {
		if s.lower[k] > -inf && !s.isEquality(k) {
			b.pairs = append(b.pairs, pair{k: k, sign: 1, limit: s.lower[k]})
		}
		if s.upper[k] < inf && !s.isEquality(k) {
			b.pairs = append(b.pairs, pair{k: k, sign: -1, limit: s.upper[k]})
		}
	}
	b.reset(s.n, size)
	b.weight, b.shift = vec.Resize(b.weight, size), vec.Resize(b.shift, size)
	b.dv, b.dw = vec.Zeros(b.dv, size), vec.Zeros(b.dw, size)
}

// linearise evaluates the iterate and sets the diagonal of its Newton system, with
// that relative proximal weight on the variables.
func (s *Solver) linearise(rho float64) {
	b := &s.barrier
	clear(b.weight)
	for k := range b.w {
		if !s.isEquality(k) {
			b.w[k] = 0
		}
	}
	sum := 0.0
	for i := range b.pairs {
		p := &b.pairs[i]
		p.inverse = 1 / p.s
		b.w[p.k] += p.sign * p.z
		b.weight[p.k] += p.z * p.inverse
		sum += p.s * p.z
	}
	b.mu = sum / float64(max(1, len(b.pairs)))
	s.evaluate(&b.point)
	for k, weight := range b.weight {
		switch {
		case s.isEquality(k):
			s.setDiagonal(k, true, 0, P[0]/s.units.stiffness(k))
		case k < s.n:
			s.diag[k] = weight + rho*s.units.stiffness(k)
		default:
			s.diag[k] = 1 / weight
		}
	}
}

// direction solves the Newton equations that aim each s·z at target, less the
// second-order term ds·dz of the last direction times curvature. It returns the
// longest primal and dual steps that keep s and z positive.
func (s *Solver) direction(target, curvature, tolerance float64) (primal, dual float64) {
	b, n := &s.barrier, s.n
	clear(b.shift)
	for i := range b.pairs {
		p := &b.pairs[i]
		p.gap = p.sign*(b.v[p.k]-p.limit) - p.s
		p.dz = (target-curvature*p.ds*p.dz-p.z*p.gap)*p.inverse - p.z // its value if dv = 0
		b.shift[p.k] += p.sign * p.dz
	}
	for j, d := range b.defect {
		s.step[j] = b.w[j] + b.shift[j] - d
	}
	for k := n; k < len(s.step); k++ {
		if s.isEquality(k) {
			s.step[k] = s.lower[k] - b.v[k]
		} else {
			s.step[k] = b.shift[k] * s.diag[k]
		}
	}
	s.backsolve(tolerance)
	copy(b.dv, s.step[:n])
	for k := n; k < len(s.step); k++ {
		b.dw[k], b.dv[k] = -s.step[k], (b.shift[k]+s.step[k])*s.diag[k]
	}
	// The fastest relative rates of decrease.
	primal, dual = 1e-3, 1e-3
	for i := range b.pairs {
		p := &b.pairs[i]
		move := p.sign * b.dv[p.k]
		p.ds = move + p.gap
		p.dz -= p.z * p.inverse * move
		if rate := -p.ds * p.inverse; rate > primal {
			primal = rate
		}
		if -p.dz > dual*p.z {
			dual = -p.dz / p.z
		}
	}
	return 1 / primal, 1 / dual
}

// meanAfter returns the mean of s·z after steps of those lengths.
func (b *barrier) meanAfter(primal, dual float64) float64 {
	sum := 0.0
	for i := range b.pairs {
		p := &b.pairs[i]
		sum += (p.s + primal*p.ds) * (p.z + dual*p.dz)
	}
	return sum / float64(max(1, len(b.pairs)))
}

// advance takes steps of those lengths.
func (s *Solver) advance(primal, dual float64) {
	b, n := &s.barrier, s.n
	for i := range b.pairs {
		p := &b.pairs[i]
		p.s += primal * p.ds
		p.z += dual * p.dz
	}
	vec.Axpy(primal, b.dv[:n], b.v)
	vec.Axpy(dual, b.dw[n:], b.w[n:])
}

// guessActiveSet sets the iterate's working set by Tapia's indicators, and returns
// how many entries changed. Along the affine direction, an active limit's slack
// falls faster than its multiplier, however the two are scaled.
func (s *Solver) guessActiveSet() (changes int) {
	b, guess := &s.barrier, s.trial.side
	for k := range guess {
		guess[k] = convex.Inactive
		if s.isEquality(k) {
			guess[k] = convex.AtLower
		}
	}
	for i := range b.pairs {
		p := &b.pairs[i]
		if p.ds*p.z < p.dz*p.s && (guess[p.k] == convex.Inactive || p.z > b.pairs[i-1].z) {
			guess[p.k] = convex.Side(p.sign)
		}
	}
	for k, side := range guess {
		if b.side[k] != side {
			b.side[k] = side
			changes++
		}
	}
	return changes
}
