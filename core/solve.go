package core

import (
	"context"
	"errors"
	"runtime/pprof"

	"github.com/fsqp/fsqp/core/internal/hessian"
	"github.com/fsqp/fsqp/core/internal/normals"
	"github.com/fsqp/fsqp/lpbackend"
	"github.com/fsqp/fsqp/qpbackend"
)

// Solve solves p. A nil opts selects the defaults.
//
// An error means bad input or a broken backend. Every other outcome, the end of
// ctx included, is a Result with a Status. Calls may run concurrently, and the
// same input gives the same result.
func Solve(ctx context.Context, p *Problem, opts *Options) (*Result, error) {
	result, err := new(Solver).Solve(ctx, p, opts)
	if err != nil {
		return nil, err
	}
	own := *result // lets go of the Solver's memory
	return &own, nil
}

// Solver solves one problem after another, and keeps nothing between them but its
// memory. It keeps a backend's Solver for as long as the backend's name stays the
// same. The zero value is ready for use. It is not safe for concurrent use.
type Solver struct {
	ctx    context.Context
	opts   Options // with the defaults filled in
	paper  bool
	fn     functions
	clock  clock
	labels *labeller
	err    error // the first failure of the machinery

	at, trial  *point
	points     [2]point
	y, z       []float64 // the multipliers of the rows, and ∇f − Jᵀy
	residuals  Residuals // of at and y
	iterations int

	step     step
	region   region
	merit    merit
	arc      arc
	progress progress
	escapes  escapes
	best     record

	// B comes from model, which is one of exact and quasi.
	model   hessian.Model
	exact   hessian.Exact
	quasi   hessian.QuasiNewton
	normals normals.System
	algebra algebra
	lp      sequence[lpbackend.Problem, lpbackend.Solver]
	qp      sequence[qpbackend.Problem, qpbackend.Solver]

	result Result
}

// Solve is like the function [Solve]. The Result is valid until the next call,
// which may take it as its warm start.
func (s *Solver) Solve(ctx context.Context, p *Problem, opts *Options) (*Result, error) {
	s.clock = startClock()
	if s.opts = (Options{}); opts != nil {
		s.opts = *opts
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	if err := s.opts.check(p); err != nil {
		return nil, err
	}
	if s.ctx = ctx; s.opts.TimeLimit > 0 {
		limited := &deadline{Context: ctx, at: s.clock.start.Add(s.opts.TimeLimit)}
		limited.looked.Store(s.clock.entered)
		defer limited.release()
		s.ctx = limited
	}
	if s.opts.ProfileLabels {
		s.labels = s.labels.forCaller(ctx)
		s.clock.labels = s.labels
		s.clock.leave()
		defer pprof.SetGoroutineLabels(ctx)
	}
	if err := s.setUp(p); err != nil {
		return nil, err
	}
	status := s.run()
	if s.err != nil {
		return nil, s.err
	}
	return s.report(p, status), nil
}

// fail notes an error, unless it is nil or only the end of the context, and
// reports whether there was one of either kind.
func (s *Solver) fail(err error) bool {
	if err != nil && s.err == nil && !errors.Is(err, s.ctx.Err()) {
		s.err = err
	}
	return err != nil
}

// interrupted reports whether the solve must end now.
func (s *Solver) interrupted() bool { return s.err != nil || s.ctx.Err() != nil }
