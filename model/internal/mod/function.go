package mod

import (
	"math"
	"strconv"

	"github.com/fsqp/fsqp/model/internal/expr"
)

// function is a built-in function of from least to most numbers.
type function struct {
	op          expr.Op
	least, most int
}

var functions = map[string]*function{
	"abs": {expr.Abs, 1, 1}, "sqrt": {expr.Sqrt, 1, 1}, "exp": {expr.Exp, 1, 1},
	"log": {expr.Log, 1, 1}, "log10": {expr.Log10, 1, 1}, "erf": {expr.Erf, 1, 1},
	"sin": {expr.Sin, 1, 1}, "cos": {expr.Cos, 1, 1}, "tan": {expr.Tan, 1, 1},
	"asin": {expr.Asin, 1, 1}, "acos": {expr.Acos, 1, 1}, "atan": {expr.Atan, 1, 1}, "atan2": {expr.Atan2, 2, 2},
	"sinh": {expr.Sinh, 1, 1}, "cosh": {expr.Cosh, 1, 1}, "tanh": {expr.Tanh, 1, 1},
	"asinh": {expr.Asinh, 1, 1}, "acosh": {expr.Acosh, 1, 1}, "atanh": {expr.Atanh, 1, 1},
	"floor": {expr.Floor, 1, 1}, "ceil": {expr.Ceil, 1, 1}, "round": {expr.Round, 1, 2}, "trunc": {expr.Trunc, 1, 2},
	"min": {expr.Min, 1, math.MaxInt}, "max": {expr.Max, 1, math.MaxInt},
}

// otherOperators says what each built-in of AMPL outside the subset is.
var otherOperators = func() map[string]string {
	kinds := map[string]string{}
	for kind, names := range map[string]string{
		"the random function":      "Beta Cauchy Exponential Gamma Irand224 Normal Normal01 Poisson Uniform Uniform01",
		"the ordered-set function": "first last next nextw prev prevw ord ord0 member",
		"the string function":      "char ichar length match num num0 sprintf sub gsub substr",
		"the logical operator":     "alldiff atleast atmost count exactly numberof",
		"the built-in":             "interval Integers Reals precision time ctime indexarity arity",
	} {
		for name := range wordSet(names) {
			kinds[name] = kind
		}
	}
	return kinds
}()

func (e *evaluator) call(n *node) expr.Expr {
	from := len(e.operands)
	for _, arg := range n.args {
		x := e.evaluate(arg)
		e.operands = append(e.operands, x)
	}
	args := e.operands[from:]
	e.operands = e.operands[:from]
	if op := n.function.op; op.Arity() == 1 && len(args) == 2 {
		return e.checked(n.at, e.toPlaces(n, args[0], args[1]), args...)
	}
	return e.checked(n.at, e.graph.Apply(n.function.op, args...), args...)
}

// toPlaces rounds or truncates x to a number of decimal places.
func (e *evaluator) toPlaces(n *node, x, places expr.Expr) expr.Expr {
	digits, constant := places.Constant()
	if !constant || digits != math.Trunc(digits) || math.Abs(digits) > 300 {
		fail(n.args[1].at, "the number of places must be a whole constant from -300 to 300")
	}
	if c, constant := x.Constant(); constant && n.function.op == expr.Round && digits > 0 {
		// Going through decimal text rounds only once.
		e.charge(n.at, memberCost)
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(c, 'f', int(digits), 64), 64)
		return expr.Const(rounded)
	}
	g, scale := e.graph, expr.Const(math.Pow10(int(math.Abs(digits))))
	if digits < 0 {
		return g.Mul(g.Apply(n.function.op, g.Div(x, scale)), scale)
	}
	return g.Div(g.Apply(n.function.op, g.Mul(x, scale)), scale)
}
