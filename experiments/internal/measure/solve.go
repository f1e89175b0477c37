package measure

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/experiments/internal/peers"
	"github.com/fsqp/fsqp/experiments/internal/plan"
	"github.com/fsqp/fsqp/experiments/internal/record"
	"github.com/fsqp/fsqp/internal/jsonfloat"
	"github.com/fsqp/fsqp/internal/replay"
)

// attempt is what any solver reports, before it is judged.
type attempt struct {
	status   string
	claimed  bool
	x, duals []float64
	took     time.Duration
	answer   record.Answer // with the counts and times alone
}

// solver makes one attempt from the problem's start.
type solver func(ctx context.Context, p *core.Problem) (attempt, error)

func (b *Bench) prepareSolve(job plan.Job, row *record.Row) (trial, error) {
	if err := b.load(job); err != nil {
		return nil, err
	}
	p := b.problem
	row.Variables, row.Constraints = len(p.Start), rowCount(p)
	opts := &core.Options{LP: b.Backends.LP[job.LP], QP: b.Backends.QP[job.QP]}
	if job.Method == core.Paper.String() {
		opts.Method = core.Paper
	}
	if job.Experiment == record.Paper {
		return func(ctx context.Context) error { return b.trace(ctx, row, opts) }, nil
	}
	solve := ours(opts)
	for _, peer := range peers.All() {
		if peer.Name == job.Peer {
			solve = theirs(peer)
		}
	}
	return b.spare(job, row, func(ctx context.Context) error {
		_, err := b.fastest(ctx, row, p, solve, job.Repeats)
		return err
	}), nil
}

func rowCount(p *core.Problem) int { return max(len(p.RowLower), len(p.RowUpper)) }

func ours(opts *core.Options) solver {
	var s core.Solver
	return func(ctx context.Context, p *core.Problem) (attempt, error) {
		began := time.Now()
		r, err := s.Solve(ctx, p, opts)
		took := time.Since(began)
		if err != nil {
			return attempt{}, err
		}
		return attempt{r.Status.String(), r.Status == core.Optimal, slices.Clone(r.X), slices.Clone(r.Duals), took,
			record.Answer{
				Iterations: r.Iterations, Evaluations: r.Evaluations.Objective, Gradients: r.Evaluations.Gradient,
				Failures: r.LP.Failures + r.QP.Failures, Fallbacks: r.LP.Fallbacks + r.QP.Fallbacks,
				EvaluationSeconds: r.Times.Evaluation.Seconds(), LPSeconds: r.Times.LP.Seconds(), QPSeconds: r.Times.QP.Seconds(),
			}}, nil
	}
}

func theirs(peer peers.Peer) solver {
	return func(ctx context.Context, p *core.Problem) (attempt, error) {
		a, err := peer.Solve(ctx, p)
		if ctx.Err() != nil && !a.Claimed {
			a.Status = record.TimeLimit
		}
		return attempt{a.Status, a.Claimed, a.X, a.Duals, a.Total, record.Answer{
			Iterations: a.Iterations, Evaluations: a.Evaluations.Objective, Gradients: a.Evaluations.Gradient,
			Callbacks: a.Callbacks, EvaluationSeconds: a.InCallbacks.Seconds(),
		}}, err
	}
}

// fastest repeats a solve, fills the row from the fastest attempt, and returns
// its point.
func (b *Bench) fastest(ctx context.Context, row *record.Row, p *core.Problem, solve solver, repeats int) ([]float64, error) {
	var best attempt
	timing, err := replay.Repeat(ctx, repeats, func() (time.Duration, bool, error) {
		a, err := solve(ctx, p)
		finished := ctx.Err() == nil
		if best.status == "" || finished && a.took < best.took {
			best = a
		}
		return a.took, finished, err
	})
	if err != nil {
		return nil, err
	}
	row.Status, row.Answer = best.status, &best.answer
	row.Seconds, row.Repeats, row.Spread = best.took.Seconds(), timing.Repeats, timing.Spread
	return best.x, judge(p, b.optimum, &best)
}

// The rule that judges every solver.
const (
	violationLimit = 1e-6
	kktLimit       = 1e-5
	objectiveLimit = 1e-6
	falseFactor    = 100 // a claim is false if it misses both of the last two by this factor
)

// judge completes a's answer. Its KKT error is the smaller of those with its own
// multipliers and with fitted ones, so that a solver that reports none is not
// held to another standard.
func judge(p *core.Problem, optimum float64, a *attempt) error {
	f, violation, kkt := math.NaN(), math.NaN(), math.NaN()
	if len(a.x) == len(p.Start) && !slices.ContainsFunc(a.x, func(v float64) bool { return math.IsNaN(v - v) }) {
		f = p.Objective(a.x)
		for _, duals := range [][]float64{a.duals, nil} {
			r, err := core.Measure(p, a.x, duals)
			if err != nil {
				return err
			}
			if violation = r.Violation; r.KKT() < kkt || math.IsNaN(kkt) {
				kkt = r.KKT()
			}
			if kkt <= kktLimit {
				break
			}
		}
	}
	gap := math.Abs(f-optimum) / max(1, math.Abs(optimum))
	within := func(factor float64) bool {
		return violation <= violationLimit && (kkt <= factor*kktLimit || gap <= factor*objectiveLimit)
	}
	out := &a.answer
	out.Solved, out.FalseClaim = within(1), a.claimed && !within(falseFactor)
	out.Objective, out.Optimum = jsonfloat.Float(f), jsonfloat.Float(optimum)
	out.Violation, out.KKT = jsonfloat.Float(violation), jsonfloat.Float(kkt)
	return nil
}
