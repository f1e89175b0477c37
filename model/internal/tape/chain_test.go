package tape

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/fsqp/fsqp/internal/property"
	"github.com/fsqp/fsqp/model/internal/expr"
)

// jet is a value with its dense gradient and lower Hessian, by forward differentiation.
type jet struct {
	value             float64
	gradient, hessian []float64
}

func constantJet(n int, value float64) jet {
	return jet{value, make([]float64, n), make([]float64, n*n)}
}

// compose returns f(a, b), given f's value and its partials a, b, aa, ab and bb.
func compose(a, b jet, f, fa, fb, faa, fab, fbb float64) jet {
	n := len(a.gradient)
	u := constantJet(n, f)
	for i := range n {
		ai, bi := a.gradient[i], b.gradient[i]
		u.gradient[i] = fa*ai + fb*bi
		for j := range i + 1 {
			aj, bj := a.gradient[j], b.gradient[j]
			u.hessian[i*n+j] = fa*a.hessian[i*n+j] + fb*b.hessian[i*n+j] + faa*ai*aj + fab*(ai*bj+bi*aj) + fbb*bi*bj
		}
	}
	return u
}

func (a jet) plus(c float64, b jet) jet { return compose(a, b, a.value+c*b.value, 1, c, 0, 0, 0) }

// twin is an expression beside its jet at the test's point.
type twin struct {
	expr.Expr
	jet
}

// grow returns a random operation on members of the pool.
func grow(g *expr.Graph, random *rand.Rand, pool []twin, n int) twin {
	pick := func() twin { return pool[random.IntN(len(pool))] }
	a, b := pick(), pick()
	u, v := a.value, b.value
	switch kind := random.IntN(9); kind {
	case 0, 1, 2: // a short sum, a long sum, or a long sum of variables
		sum := constantJet(n, 0)
		var terms []expr.Expr
		for range 1 + random.IntN([]int{4, 3 * wideSum, 3 * wideSum}[kind]) {
			c, t := random.NormFloat64()/2, pick()
			if kind == 2 {
				t = pool[random.IntN(n+1)]
			}
			terms, sum = append(terms, g.Scale(c, t.Expr)), sum.plus(c, t.jet)
		}
		return twin{g.Sum(terms...), sum}
	case 3:
		return twin{g.Mul(a.Expr, b.Expr), compose(a.jet, b.jet, u*v, v, u, 0, 1, 0)}
	case 4:
		return twin{g.Pow(a.Expr, num(2)), compose(a.jet, a.jet, u*u, 2*u, 0, 2, 0, 0)}
	case 5:
		return twin{g.Apply(expr.Sin, a.Expr), compose(a.jet, a.jet, math.Sin(u), math.Cos(u), 0, -math.Sin(u), 0, 0)}
	case 6:
		w := math.Exp(-v)
		return twin{g.Div(a.Expr, g.Apply(expr.Exp, b.Expr)), compose(a.jet, b.jet, u*w, w, -u*w, 0, -w, u*w)}
	case 7:
		return twin{g.Div(a.Expr, num(3)), constantJet(n, 0).plus(1.0/3, a.jet)}
	}
	// The branch that is not taken is undefined.
	undefined := g.Apply(expr.Sqrt, g.Sub(b.Expr, num(v+1)))
	return twin{g.If(g.Apply(expr.Less, b.Expr, num(v+1)), a.Expr, undefined), a.jet}
}

func TestChainRuleAgreesWithForwardDifferentiation(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 14).Draw(t, "variables")
		operations := rapid.IntRange(0, 60).Draw(t, "operations")
		rows := rapid.IntRange(0, 40).Draw(t, "rows")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))

		m, g := newModel(n)
		x, pool := make([]float64, n), []twin{{num(1.5), constantJet(n, 1.5)}}
		for j := range x {
			x[j] = random.NormFloat64()
			pool = append(pool, twin{expr.Var(j), constantJet(n, x[j])})
			pool[j+1].gradient[j] = 1
		}
		for range operations {
			if u := grow(g, random, pool, n); math.Abs(u.value) < 4 {
				pool = append(pool, u)
			}
		}

		objective, weight := grow(g, random, pool, n), random.NormFloat64()
		m.Objective = objective.Expr
		lagrangian := constantJet(n, 0).plus(weight, objective.jet)
		var y, values, jacobian []float64
		for i := range rows {
			row := grow(g, random, pool, n)
			m.Rows, y = append(m.Rows, row.Expr), append(y, float64(random.IntN(5)-2))
			values, jacobian = append(values, row.value), append(jacobian, row.gradient...)
			lagrangian = lagrangian.plus(-y[i], row.jet)
		}

		e := mustCompile(t, m).NewEvaluator()
		checks := []func(x []float64) (what string, got, want []float64){
			func(x []float64) (string, []float64, []float64) {
				return "objective", []float64{e.Objective(x)}, []float64{objective.value}
			},
			func(x []float64) (string, []float64, []float64) {
				got := make([]float64, rows)
				e.Constraints(got, x)
				return "rows", got, values
			},
			func(x []float64) (string, []float64, []float64) {
				return "gradient", e.denseGradient(x), objective.gradient
			},
			func(x []float64) (string, []float64, []float64) { return "Jacobian", e.denseJacobian(x), jacobian },
			func(x []float64) (string, []float64, []float64) {
				return "Hessian", e.denseHessian(x, weight, y...), lagrangian.hessian
			},
		}
		// No order of calls, at this point or another, may change a result.
		for _, k := range random.Perm(2 * len(checks)) {
			if random.IntN(2) == 0 {
				elsewhere := append([]float64{}, x...)
				elsewhere[random.IntN(n)]++
				checks[random.IntN(len(checks))](elsewhere)
			}
			what, got, want := checks[k/2](x)
			agree(t, what, got, want, 1e-11)
		}
	})
}
