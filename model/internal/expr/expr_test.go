package expr

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/fsqp/fsqp/internal/property"
)

func TestEqualExpressionsAreOneNode(t *testing.T) {
	var g Graph
	build := func(j int) Expr { return g.Apply(Sin, g.Sum(g.Mul(Var(j), Var(j+1)), Const(float64(j)))) }
	var first []Expr
	for j := range 1000 {
		first = append(first, build(j))
	}
	size := g.Size()
	for j, want := range first {
		if got := build(j); got != want || j > 0 && got == first[j-1] {
			t.Fatalf("expression %d is %v, then %v", j, want, got)
		}
	}
	if g.Size() != size {
		t.Errorf("building again took the size from %d to %d", size, g.Size())
	}
}

func TestSimplifications(t *testing.T) {
	var g Graph
	x, y := Var(0), Var(1)
	for name, pair := range map[string][2]Expr{
		"constants":   {g.Apply(Sqrt, g.Add(g.Pow(Const(3), Const(2)), g.Div(Const(14), Const(2)))), Const(4)},
		"x - x":       {g.Sub(x, x), Const(0)},
		"x + 0":       {g.Add(x, Const(0)), x},
		"2x·3y":       {g.Mul(g.Scale(2, x), g.Scale(3, y)), g.Scale(6, g.Mul(y, x))},
		"x·x":         {g.Mul(x, x), g.Pow(x, Const(2))},
		"x/4":         {g.Div(x, Const(4)), g.Scale(0.25, x)},
		"x^0":         {g.Pow(x, Const(0)), Const(1)},
		"if true":     {g.If(g.Apply(Less, Const(1), Const(2)), x, y), x},
		"if false":    {g.If(Const(0), x, y), y},
		"min of list": {g.Apply(Min, Const(3), Const(1), Const(2)), Const(1)},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s gives %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestUndefinedOperandsAreNotHidden(t *testing.T) {
	nan := math.NaN()
	for op := Square; op <= If; op++ {
		if got := op.Eval(nan, 0, 0); !math.IsNaN(got) {
			t.Errorf("operation %d of NaN is %g", op, got)
		}
	}
	if and, or, choice := And.Eval(0, nan, 0), Or.Eval(2, nan, 0), If.Eval(0, nan, 5); and != 0 || or != 1 || choice != 5 {
		t.Errorf("with an unneeded NaN, And, Or and If give %g, %g and %g, want 0, 1 and 5", and, or, choice)
	}
}

func TestPowerAgreesWithMathPow(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a := rapid.Float64().Draw(t, "a")
		b := rapid.Float64Range(-70, 70).Draw(t, "b")
		got, want := Power(a, b), math.Pow(a, b)
		if got != want && !(math.IsNaN(got) && math.IsNaN(want)) && !(math.Abs(got-want) <= 1e-13*math.Abs(want)+1e-320) {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}
