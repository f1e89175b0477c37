package core_test

import (
	"testing"

	"github.com/fsqp/fsqp/core"
)

func TestBoxDoesNotRelaxConsistentRows(t *testing.T) {
	p := parse(t, `var x; var y; minimize f: (y - 1)^2; s.t. a: x = 5000*y; s.t. b: y + x/5000 = 2;`)
	if r := optimum(t, p, nil, 0); r.Iterations != 1 || r.LP.Solves != 0 {
		t.Errorf("%d iterations and %d LPs for linear rows, want 1 and none", r.Iterations, r.LP.Solves)
	}
}

func TestConvexQPTakesOneStep(t *testing.T) {
	// The Hessian is singular, but not along the row.
	p := parse(t, `var x := -4; var y := 1; var z := 1; minimize f: (x + y)^2 + (y + z)^2; s.t. a: x + 2*y + 3*z = 1;`)
	if r := optimum(t, p, nil, 0); r.Iterations != 1 {
		t.Errorf("%d iterations", r.Iterations)
	}
}

func TestSingularSolutionIsReachedByALeap(t *testing.T) {
	// Newton's method alone gains a third of the distance in each step, and needs 21.
	if r := optimum(t, parse(t, `var x := 7; minimize f: (x - 1)^4;`), nil, 0); r.Iterations > 4 {
		t.Errorf("%d iterations", r.Iterations)
	}
}

func TestMultipliersDoNotRunAway(t *testing.T) {
	// The first QP has next to no curvature, and multipliers to match its long step.
	opts := &core.Options{}
	steps := trace(opts)
	optimum(t, parse(t, `var x := -10; var y := 10; minimize f: x - y; s.t. a: 3*x^2 - 2*x*y + y^2 <= 1;`), opts, -1)
	for _, it := range *steps {
		if it.KKT > 100 {
			t.Errorf("KKT error %g in iteration %d", it.KKT, it.Number)
		}
	}
}

func TestCuspEndsAtItsTip(t *testing.T) {
	p := parse(t, `var x >= 0; var y >= 0; minimize f: (x - 2)^2 + y^2; s.t. a: (1 - x)^3 >= y;`)
	r, err := core.Solve(t.Context(), p, nil)
	if err != nil {
		t.Fatal(err)
	}
	if checkKKT(t, p, r, 1e-6); distance(r.X, []float64{1, 0}) > 1e-5 || r.Iterations > 100 {
		t.Errorf("x = %v after %d iterations, want (1, 0)", r.X, r.Iterations)
	}
}
