// Package peers runs two other solvers on a core.Problem through their C
// interfaces: NLopt's SLSQP and Ipopt. They are built in by the tag peers.
//
// A peer reaches the problem's functions through calls from C into Go, which a
// solver written in Go does not pay for. Answer.Callbacks times Crossing is
// that handicap.
package peers

import (
	"context"
	"time"

	"github.com/fsqp/fsqp/core"
)

// Peer is a solver to compare with.
type Peer struct {
	Name, Version string
	// Solve needs a well-formed problem with first derivatives. When ctx ends it
	// returns the point reached so far, at the end of the current iteration. An
	// error means that the peer was not run.
	Solve func(ctx context.Context, p *core.Problem) (Answer, error)
}

// Answer is what a peer reports. Nothing in it has been checked.
type Answer struct {
	Claimed bool   // the peer says that X is a solution
	Status  string // the peer's own name for the outcome
	// X is the last point. Duals has the signs of core.Result, and is nil if the
	// peer reports no multipliers.
	X, Duals    []float64
	Iterations  int
	Evaluations core.Evaluations
	// Total is the time of the solve, without the setting of options.
	// InCallbacks is the part of it spent on the Go side of the callbacks.
	Total, InCallbacks time.Duration
	Callbacks          int // the number of calls from C into Go
}
