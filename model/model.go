// Package model reads optimisation models in AMPL's .mod and .nl formats, and
// gives them to the solver with exact sparse first and second derivatives.
package model

import (
	"errors"
	"io"
	"slices"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/model/internal/expr"
	"github.com/fsqp/fsqp/model/internal/nl"
)

// Model is a model that has been read and compiled. It is safe for concurrent use.
type Model struct {
	source *expr.Model
}

// compile makes a Model of what a reader delivered, and takes it over.
func compile(source *expr.Model) (*Model, error) {
	if len(source.Start) == 0 {
		return nil, errors.New("the model has no variables")
	}
	return &Model{source}, nil
}

// Problem returns the model as a problem for the solver.
func (m *Model) Problem() *core.Problem {
	return &core.Problem{Start: slices.Clone(m.source.Start)}
}

// Notices returns a sentence for each thing in the model that was passed over or
// that may trouble the solver.
func (m *Model) Notices() []string { return slices.Clone(m.source.Notices) }

// WriteSol writes r as the .sol file that AMPL, Pyomo and JuMP read, headed by
// the message: the point, the duals of rows and bounds, and the result code.
func (m *Model) WriteSol(w io.Writer, message string, r *core.Result) error {
	return nl.WriteSol(w, m.source, message, r)
}
