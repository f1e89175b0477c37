package activeset

import (
	"context"
	"testing"

	"github.com/fsqp/fsqp/internal/conformance"
	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/lapack"
)

func newSolver() *Solver { return New("the solver", lapack.Native{}) }

func TestLinearPrograms(t *testing.T) {
	conformance.Run(t, false, func() conformance.Solve {
		s := newSolver()
		return func(ctx context.Context, dst *convex.Solution, p *convex.Problem, warm *convex.Solution) error {
			return s.Solve(ctx, dst, p, nil, warm)
		}
	})
}

func solve(t testing.TB, s *Solver, p *convex.Problem, warm *convex.Solution) *convex.Solution {
	t.Helper()
	var got convex.Solution
	if err := s.Solve(t.Context(), &got, p, nil, warm); err != nil {
		t.Fatal(err)
	}
	return &got
}
