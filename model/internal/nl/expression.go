package nl

import "github.com/fsqp/fsqp/model/internal/expr"

// operator is a token that waits for its operands, which will be
// operandValues[from:to].
type operator struct {
	rule     *rule
	from, to int
}

// readExpression reads one expression in prefix order. The stack is explicit, so
// nesting is limited by the size of the file alone.
func (r *reader) readExpression() expr.Expr {
	r.pending, r.operandValues = r.pending[:0], r.operandValues[:0]
	for r.ok() {
		r.readToken()
		for r.ok() && len(r.pending) > 0 && r.pending[len(r.pending)-1].to == len(r.operandValues) {
			r.reduce()
		}
		if r.ok() && len(r.pending) == 0 {
			return r.operandValues[0]
		}
	}
	return expr.Expr{}
}

// reduce applies the innermost operator.
func (r *reader) reduce() {
	top := r.pending[len(r.pending)-1]
	r.pending = r.pending[:len(r.pending)-1]
	value := top.rule.build(&r.model.Graph, r.operandValues[top.from:])
	r.operandValues = append(r.operandValues[:top.from], value)
	if r.model.Graph.Size() > expr.MaxSize {
		r.fail("the model has more than the limit of %d operations", expr.MaxSize)
	}
}

func (r *reader) readToken() {
	push := func(e expr.Expr) { r.operandValues = append(r.operandValues, e) }
	switch letter := r.letter("an expression"); letter {
	case 'o':
		r.readOperator()
	case 'v':
		push(r.variable(r.index("a variable", r.variables+r.defined)))
	case 'n':
		push(expr.Const(r.real("a number")))
	case 's', 'l':
		if letter == 's' && r.order != nil {
			push(expr.Const(float64(int16(r.order.Uint16(r.take(2, "a number"))))))
		} else {
			push(expr.Const(float64(r.integer("a whole number"))))
		}
	case 'f':
		r.fail("imported functions are not supported")
	case 'h':
		r.fail("strings are not supported")
	default:
		r.fail("expected an expression, found %q", letter)
	}
	r.endLine()
}

func (r *reader) readOperator() {
	code := r.integer("an operator")
	if code < 0 || code >= len(rules) || rules[code].build == nil {
		if name, ok := refused[code]; ok {
			r.fail("the operator %s (o%d) is not supported", name, code)
		}
		r.fail("unknown operator o%d", code)
		return
	}
	rule := &rules[code]
	count := rule.operands
	if count < 0 {
		r.endLine()
		if count = r.count("the number of operands"); count == 0 {
			r.fail("operator o%d has no operands", code)
		}
		if rule.operands == slopeList {
			count *= 2
		}
	}
	r.pending = append(r.pending, operator{rule, len(r.operandValues), len(r.operandValues) + count})
}
