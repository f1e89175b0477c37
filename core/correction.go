package core

import (
	"math"

	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/internal/vec"
)

// correctInAdvance is the paper's Step 4: d1 is the shortest step that, to first
// order, brings the rows with nonzero multipliers from their values at x + d0 to
// ‖d0‖^τ inside their limits.
func (s *Solver) correctInAdvance() {
	a, d := &s.arc, &s.step
	if vec.NormInf(d.Y) == 0 || !s.place() || !s.evaluateRows(s.trial) {
		return
	}
	margin := math.Pow(vec.Norm(d.X), s.opts.Tau)
	for i, y := range d.Y {
		switch a.held.Rows[i] = sideOf(y); {
		case y > 0:
			a.rowWork[i] = s.fn.rowLower[i] + margin - s.trial.c[i]
		case y < 0:
			a.rowWork[i] = s.fn.rowUpper[i] - margin - s.trial.c[i]
		default:
			a.rowWork[i] = 0
		}
	}
	if vec.FirstNonFinite(a.rowWork) >= 0 || !s.solveCorrection() {
		return
	}
	reached := s.trial.c
	s.at.jacobian.MulVec(reached, a.d1)
	tolerance := 1e-8 * vec.NormInf(a.rowWork)
	for i, side := range a.held.Rows {
		if side != convex.Inactive && math.Abs(reached[i]-a.rowWork[i]) > tolerance {
			clear(a.d1) // the system is inconsistent
		}
	}
}

func (s *Solver) evaluateRows(p *point) bool {
	s.clock.enter(phaseEvaluation, "")
	defer s.clock.leave()
	return s.fn.constraints(p)
}

// correct is the tuned method's Step 4, with the rows evaluated at x + d0. It
// takes the working set back to the values that the QP predicted, and the other
// violated rows to their limits. It reports whether that gave a d1.
func (s *Solver) correct() bool {
	a, d := &s.arc, &s.step
	for i, c := range s.trial.c {
		if a.held.Rows[i] = d.Rows[i]; d.Rows[i] != convex.Inactive {
			a.rowWork[i] = d.rows[i] - c
		} else {
			a.rowWork[i] = clamp(c, min(s.fn.rowLower[i], d.rows[i]), max(s.fn.rowUpper[i], d.rows[i])) - c
			a.held.Rows[i] = sideOf(a.rowWork[i])
		}
	}
	return s.solveCorrection()
}

// solveCorrection sets d1 to the least-norm solution for the rows in arc.held and
// the changes in arc.rowWork, or to zero if that is longer than d0.
func (s *Solver) solveCorrection() bool {
	a := &s.arc
	copy(a.held.Bounds, s.step.Bounds)
	if s.fail(s.normals.Factor(s.ctx, &s.at.jacobian, &a.held)) {
		return false
	}
	s.normals.LeastNorm(a.d1, a.rowWork)
	if size := vec.Norm(a.d1); size > 0 && size <= vec.Norm(s.step.X) {
		return true
	}
	clear(a.d1)
	return false
}
