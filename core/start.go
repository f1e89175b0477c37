package core

import (
	"cmp"
	"math"

	"github.com/fsqp/fsqp/core/internal/hessian"
)

// start is Step 0. It reports whether the functions are defined at or near the
// start point.
func (s *Solver) start() bool {
	if !s.evaluate(s.at) && !s.moveInside() {
		return false
	}
	s.merit.reset(s)
	s.resetHessian()
	s.startMultipliers()
	s.arrive()
	return true
}

// evaluate computes the values and first derivatives at p.x, and reports whether
// they are finite.
func (s *Solver) evaluate(p *point) bool {
	s.clock.enter(phaseEvaluation, "")
	defer s.clock.leave()
	return s.fn.all(s.ctx, p)
}

// moveInside looks ever farther from an undefined start for a point that is
// defined: first away from the bounds, then upwards, as logarithms and roots need,
// then in scattered directions, and last towards the origin, as overflows need.
func (s *Solver) moveInside() bool {
	const kinds = 5
	lower, upper := s.fn.lower, s.fn.upper
	for try := 0; try < 4*kinds && !s.interrupted(); try++ {
		reach := [...]float64{1e-2, 1e-1, 1, 10}[try/kinds]
		hessian.Scatter(s.trial.x, uint64(try))
		changed := false
		for j, x := range s.at.x {
			move, v := reach*max(1, math.Abs(x)), x
			switch try % kinds {
			case 1:
				v += move
			case 2, 3:
				v += move * s.trial.x[j]
			case 4:
				v /= 1 + 100*reach
			}
			s.trial.x[j] = inside(v, lower[j], upper[j], reach)
			changed = changed || s.trial.x[j] != x
		}
		if changed && s.evaluate(s.trial) {
			s.at, s.trial = s.trial, s.at
			return true
		}
	}
	return false
}

// inside returns the number nearest to v that keeps a relative margin to both bounds.
func inside(v, lower, upper, margin float64) float64 {
	most := min(margin, 0.5) * (upper - lower)
	from, to := lower, upper
	if !math.IsInf(lower, 0) {
		from += min(margin*max(1, math.Abs(lower)), most)
	}
	if !math.IsInf(upper, 0) {
		to -= min(margin*max(1, math.Abs(upper)), most)
	}
	return clamp(clamp(v, from, to), lower, upper)
}

// resetHessian starts a quasi-Newton matrix afresh. By default the tuned method
// keeps B0 within two orders of magnitude of what the gradient suggests.
func (s *Solver) resetHessian() {
	if s.quasi == nil {
		return
	}
	b := s.opts.InitialHessian
	if g := s.at.slope; b == 0 && g > 0 {
		b = clamp(1, g/(100*s.at.length()), 100*g)
	}
	s.quasi.Reset(s.fn.n, cmp.Or(b, 1), s.opts.InitialHessian == 0)
	s.escapes.freshAt = s.iterations
}

// updateHessian is Step 6 for a quasi-Newton matrix.
func (s *Solver) updateHessian() {
	if s.quasi == nil {
		return
	}
	step, change := s.arc.work, s.z // z is computed anew at the next point
	s.trial.jacobian.MulTransVec(change, s.y)
	s.at.jacobian.MulTransVec(step, s.y)
	for j := range change {
		change[j] = (s.trial.g[j] - s.at.g[j]) - (change[j] - step[j])
		step[j] = s.trial.x[j] - s.at.x[j]
	}
	s.quasi.Update(step, change)
}
