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

	mutex  sync.Mutex
	timed  context.Context // nil until Done is called
	cancel context.CancelFunc
}

func (d *deadline) Deadline() (time.Time, bool) {
	if at, ok := d.Context.Deadline(); ok && at.Before(d.at) {
		return at, true
	}
	return d.at, true
}

func (d *deadline) Err() error {
	if timed := d.timer(time.Until(d.at) <= 0); timed != nil {
		return timed.Err()
	}
	return d.Context.Err()
}

func (d *deadline) Done() <-chan struct{} { return d.timer(true).Done() }

// timer returns the context with the timer, which it starts if told to.
func (d *deadline) timer(start bool) context.Context {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if start && d.timed == nil {
		d.timed, d.cancel = context.WithDeadline(d.Context, d.at)
	}
	return d.timed
}

// release stops the timer, if there is one.
func (d *deadline) release() {
	if d.timer(false) != nil {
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
	labels  *labeller // nil unless pprof labels are wanted
}

// enter ends the current phase and begins another, which may have a backend.
func (c *clock) enter(p phase, backend string) {
	if p == c.current && c.entered > 0 {
		return
	}
	now := time.Since(c.start)
	c.spent[c.current] += now - c.entered
	c.entered, c.current = now, p
	if c.labels != nil {
		c.labels.set(p, backend)
	}
}

// leave returns to the method's own work.
func (c *clock) leave() { c.enter(phaseSQP, "") }

func (c *clock) times() Times {
	return Times{time.Since(c.start), c.spent[phaseEvaluation], c.spent[phaseLP], c.spent[phaseQP]}
}

// labeller sets the goroutine's pprof labels. It keeps each set that it has made,
// as making them anew would fill the profile of a small solve.
type labeller struct {
	base context.Context // has the caller's own labels
	made map[labels]context.Context
}

type labels struct {
	phase   phase
	backend string
}

func (l *labeller) set(p phase, backend string) {
	ctx, ok := l.made[labels{p, backend}]
	if !ok {
		pairs := []string{"phase", [...]string{"sqp", "evaluation", "lp", "qp"}[p]}
		if backend != "" {
			pairs = append(pairs, "backend", backend)
		}
		ctx = pprof.WithLabels(l.base, pprof.Labels(pairs...))
		l.made[labels{p, backend}] = ctx
	}
	pprof.SetGoroutineLabels(ctx)
}

// forCaller returns a labeller that adds to the labels in ctx. That is l itself if
// neither has any of the caller's.
func (l *labeller) forCaller(ctx context.Context) *labeller {
	if l != nil && !hasLabels(ctx) && !hasLabels(l.base) {
		return l
	}
	return &labeller{ctx, map[labels]context.Context{}}
}

func hasLabels(ctx context.Context) (has bool) {
	pprof.ForLabels(ctx, func(_, _ string) bool { has = true; return false })
	return has
}
