// Package mod reads the subset of the AMPL language that docs/models.md describes.
//
// The parser resolves names and checks sorts as it goes, and stores the data.
// The evaluator then runs the commands, and expands the declarations over their
// index sets into an expression graph.
package mod

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fsqp/fsqp/internal/suggest"
	"github.com/fsqp/fsqp/model/internal/expr"
)

// Source is a file, as UTF-8 with line feeds.
type Source struct {
	Name, Text string
}

// Read reads a model and its data files. Each entry of params replaces the value
// of a scalar param, wherever that came from.
func Read(model Source, data []Source, params map[string]float64) (*expr.Model, error) {
	return readWithin(maxWork, append([]Source{model}, data...), params)
}

// readWithin reads a model, which is the first source, in a limited number of steps.
func readWithin(steps float64, sources []Source, params map[string]float64) (result *expr.Model, err error) {
	model := sources[0]
	prog := &program{names: map[string]*symbol{}, end: position(len(model.Text)), budget: budget{limit: steps}}
	e := &evaluator{program: prog, model: &expr.Model{}}
	e.graph = &e.model.Graph
	defer func() {
		switch r := recover().(type) {
		case nil:
		case fault:
			r.message += e.context()
			err = r.describe(sources)
		default:
			panic(r)
		}
	}()

	p := parser{program: prog}
	var base position
	for i, source := range sources {
		p.file(source, base, i > 0)
		base += position(len(source.Text) + 1)
	}
	prog.loops = nil
	if err := prog.override(params); err != nil {
		return nil, fmt.Errorf("%s: %w", model.Name, err)
	}
	e.build()
	return e.model, nil
}

// context names the member of an indexed declaration in which a fault arose.
func (e *evaluator) context() string {
	if n := len(e.active); n > 0 && e.active[n-1].symbol.index != nil {
		return " (in " + e.nameOf(e.active[n-1]) + ")"
	}
	return ""
}

func (p *program) override(params map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		s := p.names[name]
		switch {
		case s == nil:
			var scalars []string
			for _, s := range p.symbols {
				if s.kind == paramSymbol && s.index == nil {
					scalars = append(scalars, s.name)
				}
			}
			return fmt.Errorf("the model has no param %q to set%s", name, suggest.Hint(name, scalars))
		case s.kind != paramSymbol || s.index != nil:
			return fmt.Errorf("%s cannot be set, as it is not a scalar param", name)
		case math.IsNaN(params[name]):
			return fmt.Errorf("the param %s cannot be set to NaN", name)
		}
		s.body = &node{form: literal, at: s.at, value: numberMember(params[name])}
		s.subscripted, s.given = table{}, nil
	}
	return nil
}
