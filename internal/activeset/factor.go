package activeset

import "github.com/fsqp/fsqp/internal/convex"

// independent is the relative distance from the working set's span at which a
// guessed row is taken without further thought.
const independent = 1e-7

// factorise builds the basis afresh from the guess in s.side. It leaves out the
// inequalities that depend on the rest, and the equalities that depend on other
// equalities. The status is Nonconvex if the reduced Hessian is not positive
// definite.
func (s *Solver) factorise() convex.Status {
	s.free, s.rows, s.curved, s.solved = s.free[:0], s.rows[:0], false, false
	for j := range s.n {
		s.place[j] = -1
		if s.side[j] == convex.Inactive {
			s.place[j] = len(s.free)
			s.free = append(s.free, j)
		}
	}
	copy(s.guess, s.side[s.n:])
	clear(s.side[s.n:])
	clear(s.dual)
	clear(s.implied)
	for t := range s.free {
		z := s.zRow(t)
		clear(z)
		z[t] = 1
	}
	untouched := true // Z is still I
	for _, equalities := range [...]bool{true, false} {
		for i := s.n; i < s.n+s.m; i++ {
			if s.isEquality(i) != equalities || !equalities && s.guess[i-s.n] == convex.Inactive {
				continue
			}
			if s.stopped(s.n * s.n) {
				return convex.Stopped
			}
			s.takeGuess(i)
			untouched = false
		}
	}
	s.curved = true
	if untouched {
		return s.factoriseHessian()
	}
	for t := range s.nullity() {
		if s.stopped(s.n * s.n) {
			return convex.Stopped
		}
		if !s.extendCurvature(t) {
			return convex.Nonconvex
		}
	}
	return proceed
}

// takeGuess adds row i to the basis if it can. An equality that depends on
// guessed inequalities takes the place of one of them, so that Z always lies in
// the null space of all the equalities.
func (s *Solver) takeGuess(i int) {
	side := s.guess[i-s.n]
	if s.isEquality(i) {
		side = convex.AtLower
	}
	distance := s.project(i)
	for !(distance > independent*s.norm[i]) {
		if !s.isEquality(i) {
			return
		}
		weight := s.combine(i)
		leaving := s.heaviestInequality(weight)
		if leaving < 0 {
			if distance > dependent*weight {
				break
			}
			return
		}
		s.drop(leaving)
		distance = s.project(i)
	}
	s.add(i, side)
}

// heaviestInequality returns the inequality with the largest share in
// s.combination, or -1 if none has a share above the rounding error.
func (s *Solver) heaviestInequality(weight float64) int {
	heaviest, share := -1, negligible*weight
	for i, side := range s.side {
		if side == convex.Inactive || s.isEquality(i) {
			continue
		}
		if v := max(s.combination[i], -s.combination[i]) * s.norm[i]; v > share {
			heaviest, share = i, v
		}
	}
	return heaviest
}

// factoriseHessian computes C when Z is the identity.
func (s *Solver) factoriseHessian() convex.Status {
	size := len(s.free)
	if s.factor != nil && size == s.n && s.shift == 0 {
		for t := range size {
			copy(s.c[t*s.stride:][:t+1], s.factor[t*size:])
		}
	} else {
		s.packHessian(s.c)
		if !s.kernels.Cholesky(size, s.c, s.stride) {
			return convex.Nonconvex
		}
	}
	for t, j := range s.free {
		if root := s.c[t*s.stride+t]; !(root*root > 4*epsilon*s.diagonal[j]) {
			return convex.Nonconvex
		}
	}
	return proceed
}
