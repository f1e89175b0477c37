package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/internal/suggest"
)

// interiorOnly lists common options of Ipopt that tune parts which an SQP method
// does not have, or that only change what is printed. They are passed over with
// a notice, so that a script written for Ipopt runs unchanged.
var interiorOnly = []string{
	"acceptable_iter", "bound_frac", "bound_push", "bound_relax_factor", "halt_on_ampl_error",
	"honor_original_bounds", "linear_solver", "mu_init", "mu_strategy", "nlp_scaling_method",
	"print_timing_statistics", "print_user_options", "sb", "warm_start_bound_push",
	"warm_start_init_point", "warm_start_mult_bound_push",
}

// amplSettings holds what the AMPL keywords set.
type amplSettings struct {
	options       core.Options
	printLevel    int
	wantSol       int
	acceptableTol float64
	passedOver    []string
}

// table returns the solver's options, and then those of the driver alone.
func (s *amplSettings) table() []option {
	return append(solverOptions(&s.options),
		option{"acceptable-tol", nil, "sets acceptable_factor to this over the tolerance", positive(&s.acceptableTol)},
		option{"hessian-approximation", nil, "exact, or limited-memory for hessian=lbfgs", choice(s.setApproximation)},
		option{"print-level", []string{"outlev"}, "0 prints nothing, 1 to 4 a summary, from 5 (default) the iterations too", integer(&s.printLevel, 0)},
		option{"wantsol", nil, "sum of 1 write the .sol file, 2 print x, 4 print the duals, 8 hide the message", integer(&s.wantSol, 0)},
	)
}

func (s *amplSettings) setApproximation(text []byte) error {
	kind, ok := map[string]core.Hessian{"exact": core.Exact, "limited-memory": core.LBFGS}[string(text)]
	if !ok {
		return errors.New("must be exact or limited-memory")
	}
	s.options.Hessian = kind
	return nil
}

func (s *amplSettings) notices() []string {
	if len(s.passedOver) == 0 {
		return nil
	}
	return []string{"these options of Ipopt have no effect: " + strings.Join(s.passedOver, ", ")}
}

func listKeywords(out io.Writer) error {
	w := newTable(out)
	for _, o := range new(amplSettings).table() {
		fmt.Fprintf(w, "%s\t%s\n", o.keyword(), o.usage)
		for _, name := range o.ipopt {
			fmt.Fprintf(w, "%s\tthe same as %s\n", name, o.keyword())
		}
	}
	return w.Flush()
}

// readKeywords applies the keywords of an environment variable, and then those
// of the arguments.
func readKeywords(variable string, args []string) (*amplSettings, error) {
	s := &amplSettings{printLevel: logLevel}
	if err := s.apply(os.Getenv(variable)); err != nil {
		return nil, fmt.Errorf("$%s: %w", variable, err)
	}
	if err := s.apply(strings.Join(args, " ")); err != nil {
		return nil, err
	}
	if s.acceptableTol != 0 {
		// 1e-8 is core's default with exact derivatives, which a .nl file always has.
		s.options.AcceptableFactor = max(1, s.acceptableTol/cmp.Or(s.options.Tolerance, 1e-8))
	}
	return s, nil
}

// apply reads settings written as k=v, k = v or k v.
func (s *amplSettings) apply(text string) error {
	words, err := splitKeywords(text)
	if err != nil {
		return err
	}
	table := s.table()
	for len(words) > 0 {
		key := strings.ToLower(words[0])
		o := findOption(table, key)
		if o == nil && !slices.Contains(interiorOnly, key) {
			return unknownKeyword(table, words[0])
		}
		var text string
		text, words = cutValue(words[1:], o != nil && o.value.isBoolean())
		switch {
		case o == nil:
			if !slices.Contains(s.passedOver, key) {
				s.passedOver = append(s.passedOver, key)
			}
		case text == "":
			return fmt.Errorf("keyword %s needs a value", key)
		default:
			if err := o.value.Set(text); err != nil {
				return fmt.Errorf("%s=%s: %w", key, text, err)
			}
		}
	}
	return nil
}

// cutValue takes a keyword's value from the words after it. A word before "="
// is the next keyword. A boolean keyword that stands alone is true.
func cutValue(words []string, isBoolean bool) (text string, rest []string) {
	assigned := len(words) > 0 && words[0] == "="
	if assigned {
		words = words[1:]
	}
	if len(words) > 0 && (len(words) == 1 || words[1] != "=") {
		text, rest = words[0], words[1:]
	} else {
		rest = words
	}
	if _, isTruth := truths[strings.ToLower(text)]; isBoolean && !assigned && !isTruth {
		return "true", words
	}
	return text, rest
}

func unknownKeyword(table []option, word string) error {
	var names []string
	for _, o := range table {
		names = append(names, o.keywords()...)
	}
	return fmt.Errorf("unknown keyword %q%s", word, cmp.Or(suggest.Hint(word, names), `; "fsqp -=" lists them`))
}

// splitKeywords splits text at spaces and around "=". A word in single or double
// quotes may hold either, and its quote doubled.
func splitKeywords(text string) (words []string, err error) {
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		var word string
		switch text[0] {
		case '=':
			word, text = "=", text[1:]
		case '"', '\'':
			if word, text, err = cutQuoted(text); err != nil {
				return nil, err
			}
		default:
			end := strings.IndexFunc(text+" ", func(r rune) bool { return r == '=' || unicode.IsSpace(r) })
			word, text = text[:end], text[end:]
		}
		words = append(words, word)
	}
	return words, nil
}

func cutQuoted(text string) (word, rest string, err error) {
	quote := text[:1]
	var parts []string
	for rest = text; strings.HasPrefix(rest, quote); {
		part, after, closed := strings.Cut(rest[1:], quote)
		if !closed {
			return "", "", fmt.Errorf("the quote in %s is not closed", text)
		}
		parts, rest = append(parts, part), after
	}
	return strings.Join(parts, quote), rest, nil
}
