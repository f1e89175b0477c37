package activeset

import (
	"math"

	"github.com/fsqp/fsqp/internal/convex"
)

// A normal aₚ is compared with its best combination Σ rᵢaᵢ of the working set's,
// whose weight is ‖aₚ‖ + Σ |rᵢ|‖aᵢ‖.
const (
	dependent  = 1e-13 // the relative distance up to which aₚ is that combination
	negligible = 1e-12 // the relative share up to which rᵢ is rounding error
)

// minimise solves the problem from the guess in s.side.
func (s *Solver) minimise() convex.Status {
	s.careful = false
	s.resetGuard()
	status := s.factorise()
	if status == proceed && s.n >= blockedFrom {
		status = s.leap()
	}
	if status != proceed {
		return status
	}
	return s.iterate()
}

// iterate is the dual method. Each round raises the dual objective.
func (s *Solver) iterate() convex.Status {
	s.resetGuard()
	entering := -1
	for {
		if status := s.settle(entering); status != proceed {
			return status
		}
		var side convex.Side
		entering, side = s.mostViolated()
		if entering < 0 {
			if s.careful {
				return convex.Optimal
			}
			if s.careful = true; !s.refine() {
				return convex.Optimal
			}
			continue
		}
		if status := s.enter(entering, side); status != proceed {
			return status
		}
		if !s.progressing() {
			return convex.Failed
		}
	}
}

// settle moves the dual iterate to the multipliers of the working set's
// minimiser. Where one would change its sign on the way, that constraint leaves,
// and the move goes on towards the new minimiser. The constraint that has just
// entered stays: only rounding can give its multiplier the wrong sign.
func (s *Solver) settle(entering int) convex.Status {
	for {
		if s.stopped(s.n * (s.n + s.m)) {
			return convex.Stopped
		}
		if !s.solved {
			s.solve()
		}
		leaving, step := s.firstSignChange(entering)
		for i, side := range s.side {
			switch {
			case side == convex.Inactive:
			case leaving < 0:
				s.setDual(i, s.trial[i])
			default:
				s.setDual(i, s.dual[i]+step*(s.trial[i]-s.dual[i]))
			}
		}
		if leaving < 0 {
			return proceed
		}
		s.iterations++
		if !s.drop(leaving) {
			return convex.Nonconvex
		}
	}
}

// setDual sets λᵢ to v, or to zero if v has the wrong sign.
func (s *Solver) setDual(i int, v float64) {
	if float64(s.side[i])*v < 0 && !s.isEquality(i) {
		v = 0
	}
	s.dual[i] = v
}

// firstSignChange returns the inequality whose multiplier first reaches zero on
// the way from dual to trial, or -1, and the fraction of the way. Ties go to the
// multiplier that would end up most wrong.
func (s *Solver) firstSignChange(entering int) (leaving int, step float64) {
	leaving, step = -1, 1
	worst := 0.0
	for i, side := range s.side {
		if side == convex.Inactive {
			continue
		}
		wrong := s.wrongness(i)
		if wrong == 0 || i == entering {
			continue
		}
		if t := s.dual[i] / (s.dual[i] - s.trial[i]); t < step || t == step && wrong > worst {
			leaving, step, worst = i, t, wrong
		}
	}
	return leaving, step
}

// wrongness returns by how much a working inequality's trial multiplier has the
// wrong sign, or zero if by no more than rounding.
func (s *Solver) wrongness(i int) float64 {
	if wrong := -float64(s.side[i]) * s.trial[i] * s.norm[i]; wrong > s.slack*s.slope && !s.isEquality(i) {
		return wrong
	}
	return 0
}

// mostViolated returns the constraint from whose half-space x is farthest, and
// the violated side, or -1 if x is feasible.
func (s *Solver) mostViolated() (worst int, worstSide convex.Side) {
	worst = -1
	distance := 0.0
	for i, held := range s.side {
		if held != convex.Inactive {
			continue
		}
		if i < s.n && s.x[i] >= s.lower[i] && s.x[i] <= s.upper[i] { // the usual case, without a call
			continue
		}
		if d, side := s.violation(i, distance); d > 0 {
			worst, worstSide, distance = i, side, d
		}
	}
	return worst, worstSide
}

// excess returns by how much x violates constraint i, and on which side. It is
// not positive if x meets the constraint.
func (s *Solver) excess(i int) (float64, convex.Side) {
	v := s.activity(i, s.x)
	if v < s.lower[i] {
		return s.lower[i] - v, convex.AtLower
	}
	return v - s.upper[i], convex.AtUpper
}

// violation returns x's distance from constraint i and the violated side, or zero
// unless the distance is more than both least and rounding.
func (s *Solver) violation(i int, least float64) (float64, convex.Side) {
	if excess, side := s.excess(i); excess > least*s.norm[i] && !s.implied[i] {
		if _, size := s.residual(i, s.limit(i, side)); excess > s.slack*size {
			return excess / s.norm[i], side
		}
	}
	return 0, convex.Inactive
}

// enter brings the violated constraint p into the working set. While its normal
// depends on the working set's, x cannot move, but λₚ can grow at the expense of
// other multipliers until one of them reaches zero and makes room. If none falls,
// the dual objective grows without limit, which proves the problem infeasible.
func (s *Solver) enter(p int, side convex.Side) convex.Status {
	gained := 0.0
	for {
		distance := s.project(p)
		if distance > independent*s.norm[p] {
			break
		}
		weight := s.combine(p)
		var c conflict
		if s.solved { // x still belongs to the working set
			if c = s.conflict(p, side); c.gap <= 8*s.slack*c.terms {
				s.implied[p] = true
				return proceed
			}
		}
		if distance > dependent*weight {
			break
		}
		leaving, step := s.firstToFall(side, weight)
		if leaving < 0 {
			if !s.solved {
				c = s.conflict(p, side)
			}
			if c.gap > 8*s.slack*c.terms+accuracy/10*c.limits+4*epsilon*weight {
				return convex.Infeasible
			}
			s.implied[p] = true // and the final check decides whether that is accurate
			return proceed
		}
		for i, held := range s.side {
			if held != convex.Inactive {
				s.setDual(i, s.dual[i]-float64(side)*step*s.combination[i])
			}
		}
		gained += step
		s.iterations++
		if !s.drop(leaving) {
			return convex.Nonconvex
		}
		if s.stopped(s.n * s.n) {
			return convex.Stopped
		}
	}
	s.iterations++
	s.add(p, side)
	s.dual[p] = float64(side) * gained
	return proceed
}

// combine sets s.combination to the r that brings Σ rᵢaᵢ over the working set
// closest to the projected normal aₚ, and returns the combination's weight.
func (s *Solver) combine(p int) (weight float64) {
	r, rest := s.product[:len(s.rows)], s.combination[:s.n]
	copy(r, s.inY)
	solveLowerTrans(s.l, s.stride, r)
	clear(rest)
	if p >= s.n {
		s.addRow(rest, 1, p)
	}
	weight = s.norm[p]
	for at, i := range s.rows {
		s.combination[i] = r[at]
		s.addRow(rest, -r[at], i)
		weight += math.Abs(r[at]) * s.norm[i]
	}
	for j, v := range rest {
		if s.place[j] < 0 {
			weight += math.Abs(v)
		}
	}
	return weight
}

// conflict says by how much a dependent constraint's limit disagrees with the
// limits of the working set.
type conflict struct {
	gap    float64 // the violation, if x met the working set exactly
	terms  float64 // the size of the terms that were summed for gap
	limits float64 // |bₚ| + Σ |rᵢbᵢ|
}

func (s *Solver) conflict(p int, side convex.Side) (c conflict) {
	b := s.limit(p, side)
	c.gap, c.terms = s.residual(p, b)
	c.limits = math.Abs(b)
	for i, held := range s.side {
		if r := s.combination[i]; held != convex.Inactive && r != 0 {
			b := s.limit(i, held)
			residual, size := s.residual(i, b)
			c.gap -= r * residual
			c.terms += math.Abs(r) * size
			c.limits += math.Abs(r * b)
		}
	}
	c.gap *= float64(side)
	return c
}

// firstToFall returns the inequality whose multiplier first reaches zero as a
// dependent constraint's grows on the given side, or -1, and that growth. Letting
// each overshoot by the rounding error gives near ties to the larger pivot.
func (s *Solver) firstToFall(side convex.Side, weight float64) (leaving int, step float64) {
	leaving = -1
	noise, first := s.slack*s.slope+1e-300, math.Inf(1)
	for i, held := range s.side {
		if held == convex.Inactive || s.isEquality(i) {
			continue
		}
		rate := float64(held*side) * s.combination[i] * s.norm[i]
		if rate <= negligible*weight {
			continue
		}
		force := math.Abs(s.dual[i]) * s.norm[i]
		if t := (force + noise) / rate; t < first {
			leaving, first, step = i, t, force/rate
		}
	}
	return leaving, step
}
