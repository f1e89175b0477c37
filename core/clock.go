package core

import (
	"context"
	"runtime/pprof"
	"sync"
	"time"
)

// deadline is a context that ends at a given time. It starts a timer only when
// asked for its Done channel, as a timer costs more than a small solve does.
type deadline struct {
	context.Context
	at time.Time

	once   sync.Once
	timed  context.Context
	cancel context.CancelFunc
}

func (d *deadline) Deadline() (time.Time, bool) {
	if at, ok := d.Context.Deadline(); ok && at.Before(d.at) {
		return at, true
	}
	return d.at, true
}

func (d *deadline) Err() error {
	if err := d.Context.Err(); err != nil || time.Until(d.at) > 0 {
		return err
	}
	<-d.Done()
	return d.timed.Err()
}

func (d *deadline) Done() <-chan struct{} {
	d.once.Do(func() { d.timed, d.cancel = context.WithDeadline(d.Context, d.at) })
	return d.timed.Done()
}

// release stops the timer, if there is one.
func (d *deadline) release() {
	if d.cancel != nil {
		d.cancel()
	}
}

// phase is a part of the work that is timed and labelled on its own.
type phase int

const (
	phaseSQP phase = iota
	phaseEvaluation
	phaseLP
	phaseQP
)

// clock splits the time of a solve among its phases.
type clock struct {
	start   time.Time
	entered time.Duration
	current phase
	spent   [4]time.Duration
	labels  context.Context // nil unless pprof labels are wanted
}

// enter ends the current phase and begins another, which may have a backend.
func (c *clock) enter(p phase, backend string) {
	now := time.Since(c.start)
	c.spent[c.current] += now - c.entered
	c.entered, c.current = now, p
	if c.labels != nil {
		c.label(backend)
	}
}

func (c *clock) label(backend string) {
	labels := []string{"phase", [...]string{"sqp", "evaluation", "lp", "qp"}[c.current]}
	if backend != "" {
		labels = append(labels, "backend", backend)
	}
	pprof.SetGoroutineLabels(pprof.WithLabels(c.labels, pprof.Labels(labels...)))
}

// leave returns to the method's own work.
func (c *clock) leave() { c.enter(phaseSQP, "") }

func (c *clock) times() Times {
	return Times{time.Since(c.start), c.spent[phaseEvaluation], c.spent[phaseLP], c.spent[phaseQP]}
}
