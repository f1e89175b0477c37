// Package measure does the work of one row: a whole solve, a replay of captured
// subproblems, or one of the paper's examples. It runs in the worker process.
package measure

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/experiments/internal/paper"
	"github.com/fsqp/fsqp/experiments/internal/plan"
	"github.com/fsqp/fsqp/experiments/internal/record"
	"github.com/fsqp/fsqp/experiments/suite"
	"github.com/fsqp/fsqp/model"
)

// Bench measures rows. It keeps the problem of the last one and its captured
// subproblems, since the next row usually needs the same.
type Bench struct {
	Backends *plan.Backends

	instance  record.Instance
	problem   *core.Problem
	optimum   float64              // NaN if unknown
	sequences map[string]*sequence // by kind
}

// trial is the timed part of a row.
type trial func(ctx context.Context) error

// Measure returns the row of a job. It calls ready between the preparation and
// the timed part.
func (b *Bench) Measure(job plan.Job, ready func()) *record.Row {
	if job.Instance != b.instance {
		*b = Bench{Backends: b.Backends, instance: job.Instance, sequences: map[string]*sequence{}}
	}
	row := &record.Row{Key: job.Key}
	prepare := b.prepareSolve
	if job.Experiment == record.Replay {
		prepare = b.prepareReplay
	}
	run, err := prepare(job, row)
	if err == nil {
		if row.Variables >= 100 {
			runtime.GC() // so that no row pays for the garbage of the one before
		}
		ready()
		ctx, cancel := context.WithTimeout(context.Background(), job.Limit)
		defer cancel()
		err = run(ctx)
	}
	if err != nil {
		row.Status, row.Note = record.Refused, err.Error()
	}
	return row
}

// load builds the job's problem, unless it is there from the last job.
func (b *Bench) load(job plan.Job) (err error) {
	if b.problem != nil {
		return nil
	}
	b.optimum = math.NaN()
	switch entry, builtIn := suite.Lookup(job.Problem); {
	case job.Path != "":
		m, err := model.ReadFile(job.Path, nil)
		if err != nil {
			return err
		}
		b.problem = m.Problem()
	case builtIn:
		if optimum, known := entry.Optimum(job.Size); known {
			b.optimum = optimum
		}
		b.problem, err = entry.Problem(job.Size)
	default:
		b.problem, b.optimum = paper.Maratos(), paper.MaratosOptimum
	}
	return err
}

// isDense reports whether a solver stores its matrices densely.
func (b *Bench) isDense(s record.Solver) bool {
	return b.Backends.LP[s.LP].Dense || b.Backends.QP[s.QP].Dense || s.Peer == "slsqp"
}

// spare returns run, or a trial that skips the row if it is too large for a dense
// solver. A scalable problem counts as having the size that was asked for.
func (b *Bench) spare(job plan.Job, row *record.Row, run trial) trial {
	size := row.Variables
	if job.Size > 0 {
		size = job.Size
	}
	if size <= job.DenseLimit || !b.isDense(job.Solver) {
		return run
	}
	return skip(row, fmt.Sprintf("a dense solver gets at most %d variables", job.DenseLimit))
}

func skip(row *record.Row, why string) trial {
	return func(context.Context) error {
		row.Status, row.Note = record.Skipped, why
		return nil
	}
}
