// Package convex holds what the LP and QP backends have in common: the form of
// an answer, and the checks on a problem's data.
package convex

import "strconv"

// Status says how a backend's solve ended.
type Status int

// The public packages document each status.
const (
	Failed Status = iota
	Optimal
	Inaccurate
	Infeasible
	Unbounded
	Nonconvex
	Stopped
)

// String returns the status in lower case.
func (s Status) String() string {
	names := [...]string{"failed", "optimal", "inaccurate", "infeasible", "unbounded", "nonconvex", "stopped"}
	if s < 0 || int(s) >= len(names) {
		return "Status(" + strconv.Itoa(int(s)) + ")"
	}
	return names[s]
}

// Side says at which of its limits a row or variable is held.
type Side int8

// The public packages document each side.
const (
	Inactive Side = 0
	AtLower  Side = 1
	AtUpper  Side = -1
)

// Solution is a backend's answer, and the warm start of a later solve.
type Solution struct {
	Status     Status
	X          []float64 // the point
	Y, Z       []float64 // multipliers of rows and bounds: Hx + cost = AᵀY + Z
	Rows       []Side    // working set: the rows held at a limit
	Bounds     []Side    // working set: the variables held at a bound
	Iterations int
}
