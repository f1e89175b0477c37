package main

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fsqp/fsqp/qpbackend"
)

// admm solves a QP by the alternating direction method of multipliers. It is
// kept short: it does not scale the problem, and where there is no solution it
// reports Failed without finding out why.
type admm struct{}

const (
	sigma         = 1e-6 // keeps the linear system definite
	tolerance     = 1e-9
	maxIterations = 2000
)

// splitting is min ½xᵀHx + costᵀx subject to Cx = v, lower <= v <= upper, where C
// has the problem's rows and then one for each variable.
type splitting struct {
	h            *mat.SymDense
	c            *mat.Dense
	cost         *mat.VecDense
	lower, upper []float64
	x, v, y      *mat.VecDense // at a solution, Hx + cost = Cᵀy
	rho          float64       // the weight of ‖Cx − v‖²
	factor       mat.Cholesky  // of H + σI + ρCᵀC
}

func (admm) Solve(ctx context.Context, dst *qpbackend.Solution, p *qpbackend.Problem, warm *qpbackend.Solution) error {
	n, m := len(p.Cost), len(p.RowLower)
	s := split(p)
	if warm != nil && len(warm.X) == n && len(warm.Z) == n && len(warm.Y) == m {
		s.y = mat.NewVecDense(m+n, slices.Concat(warm.Y, warm.Z))
	}
	status, iterations := s.iterate(ctx)
	y := s.y.RawVector().Data
	sides := make([]qpbackend.Side, m+n)
	for i, multiplier := range y {
		if multiplier != 0 {
			sides[i] = qpbackend.Side(math.Copysign(1, multiplier))
		}
	}
	*dst = qpbackend.Solution{Status: status, Iterations: iterations,
		X: s.x.RawVector().Data, Y: y[:m:m], Z: y[m:], Rows: sides[:m:m], Bounds: sides[m:]}
	return nil
}

func split(p *qpbackend.Problem) *splitting {
	n, m := len(p.Cost), len(p.RowLower)
	s := &splitting{
		h: mat.NewSymDense(n, nil), c: mat.NewDense(m+n, n, nil), cost: mat.NewVecDense(n, p.Cost),
		lower: slices.Concat(p.RowLower, p.Lower), upper: slices.Concat(p.RowUpper, p.Upper),
		x: mat.NewVecDense(n, nil), v: mat.NewVecDense(m+n, nil), y: mat.NewVecDense(m+n, nil), rho: 1,
	}
	for i := range m {
		index, value := p.Matrix.Row(i)
		for k, j := range index {
			s.c.Set(i, j, value[k])
		}
	}
	for i := range n {
		s.c.Set(m+i, i, 1)
		if p.Hessian != nil {
			index, value := p.Hessian.Row(i)
			for k, j := range index {
				s.h.SetSym(i, j, value[k])
			}
		}
	}
	return s
}

func (s *splitting) iterate(ctx context.Context) (qpbackend.Status, int) {
	const round = 25 // iterations with one ρ
	for k := round; k <= maxIterations; k += round {
		if !s.factorize() {
			return qpbackend.Failed, k - round
		}
		for range round {
			s.step()
		}
		primal, dual := s.residuals()
		switch {
		case max(primal, dual) <= tolerance:
			return qpbackend.Optimal, k
		case ctx.Err() != nil:
			return qpbackend.Stopped, k
		}
		// A larger ρ favours the primal residual.
		s.rho = min(max(s.rho*math.Sqrt((primal+tolerance)/(dual+tolerance)), s.rho/5, 1e-6), 5*s.rho, 1e6)
	}
	return qpbackend.Failed, maxIterations
}

func (s *splitting) factorize() bool {
	var k mat.SymDense
	k.SymRankK(s.h, s.rho, s.c.T())
	for j := range k.SymmetricDim() {
		k.SetSym(j, j, k.At(j, j)+sigma)
	}
	return s.factor.Factorize(&k)
}

// step minimises the augmented Lagrangian over x and then over v, and updates y.
func (s *splitting) step() {
	var w, rhs mat.VecDense
	w.AddScaledVec(s.y, s.rho, s.v)
	rhs.MulVec(s.c.T(), &w)
	rhs.SubVec(&rhs, s.cost)
	rhs.AddScaledVec(&rhs, sigma, s.x)
	_ = s.factor.SolveVecTo(s.x, &rhs) // warns of ill-conditioning, which the residuals show too
	w.MulVec(s.c, s.x)
	for i, lower := range s.lower {
		free := w.AtVec(i) - s.y.AtVec(i)/s.rho
		s.v.SetVec(i, min(max(free, lower), s.upper[i]))
		s.y.SetVec(i, s.rho*(s.v.AtVec(i)-free))
	}
}

func (s *splitting) residuals() (primal, dual float64) {
	var cx, gradient, force mat.VecDense
	cx.MulVec(s.c, s.x)
	gradient.MulVec(s.h, s.x)
	gradient.AddVec(&gradient, s.cost)
	force.MulVec(s.c.T(), s.y)
	gap := func(a, b *mat.VecDense) float64 {
		return floats.Distance(a.RawVector().Data, b.RawVector().Data, math.Inf(1)) / max(1, a.Norm(math.Inf(1)))
	}
	return gap(&cx, s.v), gap(&gradient, &force)
}
