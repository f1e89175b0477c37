package activeset

import (
	"math"

	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/internal/vec"
)

// This file minimises the objective with the working set held as equalities.

const (
	// converged is the relative residual below which refinement has nothing to gain.
	converged = 32 * epsilon

	maxRefinements = 3
)

// solve computes x and the trial multipliers from the working set alone. No
// earlier iterate enters, so one that lay far away leaves no error behind.
func (s *Solver) solve() {
	for j := range s.n {
		switch {
		case s.side[j] != convex.Inactive:
			s.x[j] = s.limit(j, s.side[j])
		case s.shift > 0:
			s.x[j] = s.centre[j]
		default:
			s.x[j] = 0
		}
	}
	for at, i := range s.rows {
		s.trial[i] = 0
		s.inY[at] = s.limit(i, s.side[i]) - s.activity(i, s.x)
	}
	s.correct()
	s.solved = true
	if s.careful {
		s.refine()
	}
}

// correct takes a Newton step on the KKT equations of the working set, given the
// working rows' residuals in inY.
func (s *Solver) correct() {
	inY, inZ := s.inY[:len(s.rows)], s.inZ[:s.nullity()]
	if len(inY) > 0 {
		solveLower(s.l, s.stride, inY)
		s.move(s.y, inY)
	}
	s.updateGradient()
	if len(inZ) > 0 {
		mulVec(inZ, s.z, s.stride, s.pack(s.defect))
		solveLower(s.c, s.stride, inZ)
		solveLowerTrans(s.c, s.stride, inZ)
		vec.Scale(-1, inZ)
		s.move(s.z, inZ)
		s.updateGradient()
	}
	if len(inY) > 0 {
		mulVec(inY, s.y, s.stride, s.pack(s.defect))
		solveLowerTrans(s.l, s.stride, inY)
		for at, i := range s.rows {
			s.trial[i] += inY[at]
			s.addRow(s.defect, -inY[at], i)
		}
	}
	s.reach, s.slope = 0, 0
	for j, d := range s.defect {
		if s.side[j] != convex.Inactive {
			s.trial[j] = d
			continue
		}
		raise(&s.reach, math.Abs(s.x[j]))
		raise(&s.slope, math.Abs(s.gradient[j])+math.Abs(s.p.Cost[j])+s.diagonal[j]*math.Abs(s.x[j]))
	}
	if s.reach > s.unit {
		s.reach = s.unit
	}
}

// move adds a combination of the rows of Y or Z to x.
func (s *Solver) move(rows, weights []float64) {
	step := s.packed[:len(s.free)]
	mulTransVec(step, rows, s.stride, weights)
	for at, j := range s.free {
		s.x[j] += step[at]
	}
}

// updateGradient computes the gradient and the defect at x.
func (s *Solver) updateGradient() {
	s.mulHessian(s.gradient, s.x)
	for j, c := range s.p.Cost {
		s.gradient[j] += c
		s.defect[j] = s.gradient[j]
	}
	if s.shift > 0 {
		for j, x := range s.x {
			s.defect[j] += s.shift * (x - s.centre[j])
		}
	}
	for _, i := range s.rows {
		if s.trial[i] != 0 {
			s.addRow(s.defect, -s.trial[i], i)
		}
	}
}

// refine corrects x for as long as that pays, and reports whether it did so.
func (s *Solver) refine() bool {
	previous := math.Inf(1)
	for round := 0; ; round++ {
		s.measure()
		worst := s.primalError
		if s.dualError > worst*s.slope {
			worst = s.dualError / s.slope
		}
		if round == maxRefinements || !(worst > converged && worst < previous/4) {
			return round > 0
		}
		previous = worst
		s.correct()
	}
}

// measure computes the errors in the working set's KKT equations, and leaves the
// rows' residuals in inY.
func (s *Solver) measure() {
	s.primalError, s.dualError = 0, 0
	for at, i := range s.rows {
		residual, size := s.residual(i, s.limit(i, s.side[i]))
		s.inY[at] = residual
		if residual != 0 {
			raise(&s.primalError, math.Abs(residual)/size)
		}
	}
	for _, j := range s.free {
		raise(&s.dualError, math.Abs(s.defect[j]))
	}
}

// raise sets *bound to v if that is larger.
func raise(bound *float64, v float64) {
	if v > *bound {
		*bound = v
	}
}
