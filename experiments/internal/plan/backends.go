package plan

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fsqp/fsqp/experiments/internal/record"
	"github.com/fsqp/fsqp/lpbackend"
	"github.com/fsqp/fsqp/qpbackend"
)

// Backends holds the backends that a program can run.
type Backends struct {
	LP map[string]lpbackend.Backend
	QP map[string]qpbackend.Backend

	lpNames, qpNames []string // in display order
}

// NewBackends returns the built-in backends, followed by those given.
func NewBackends(lps []lpbackend.Backend, qps []qpbackend.Backend) (*Backends, error) {
	b := &Backends{LP: map[string]lpbackend.Backend{}, QP: map[string]qpbackend.Backend{}}
	for _, lp := range append(lpbackend.Builtin(), lps...) {
		if err := checkBackend("LP", lp.Name, lp.New != nil, b.lpNames); err != nil {
			return nil, err
		}
		b.LP[lp.Name], b.lpNames = lp, append(b.lpNames, lp.Name)
	}
	for _, qp := range append(qpbackend.Builtin(), qps...) {
		if err := checkBackend("QP", qp.Name, qp.New != nil, b.qpNames); err != nil {
			return nil, err
		}
		b.QP[qp.Name], b.qpNames = qp, append(b.qpNames, qp.Name)
	}
	return b, nil
}

var backendName = regexp.MustCompile(`^[\pL\pN][\pL\pN._+-]*$`)

func checkBackend(kind, name string, hasNew bool, taken []string) error {
	switch {
	case !backendName.MatchString(name):
		return fmt.Errorf("%s backend %q needs a name of letters, digits and . _ + -", kind, name)
	case name == record.Auto || slices.Contains(taken, name):
		return fmt.Errorf("the %s backend name %q is taken", kind, name)
	case !hasNew:
		return fmt.Errorf("%s backend %q has no New function", kind, name)
	}
	return nil
}

// choose returns the names that the filter keeps, in display order. lookup
// explains a built-in name that this build lacks.
func choose[B any](names, filter []string, lookup func(string) (B, error)) ([]string, error) {
	names = append(slices.Clone(names), record.Auto)
	for _, name := range filter {
		if slices.Contains(names, name) {
			continue
		}
		if _, err := lookup(name); err != nil && strings.Contains(err.Error(), "-tags") {
			return nil, err
		}
		return nil, fmt.Errorf("unknown backend %q: choose from %s", name, strings.Join(names, ", "))
	}
	return slices.DeleteFunc(names, func(name string) bool {
		return len(filter) > 0 && !slices.Contains(filter, name)
	}), nil
}

// Missing names the optional backends that this build lacks.
func Missing() []string {
	var missing []string
	if _, err := lpbackend.Lookup("clp"); err != nil {
		missing = append(missing, "LP clp and QP clp (build tag clp)")
	}
	if _, err := qpbackend.Lookup("lapack"); err != nil {
		missing = append(missing, "QP lapack (build tag netlib)")
	}
	return missing
}
