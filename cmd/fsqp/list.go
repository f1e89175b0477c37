package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/fsqp/fsqp/experiments/suite"
	"github.com/fsqp/fsqp/internal/suggest"
)

func newListCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list [NAME]",
		Short: "List the built-in problems, or print one",
		Long: `List the built-in problems, with their sizes and known optimal values. Those
marked * take --size, and are shown at their default size.

With the name of a Hock–Schittkowski problem, print its .mod text.`,
		Example: `  fsqp list
  fsqp list hs071 > mine.mod`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeBuiltin,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				return printBuiltin(cmd.OutOrStdout(), args[0])
			}
			return listBuiltins(cmd.OutOrStdout())
		},
	}
}

func completeBuiltin(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return builtinNames(), cobra.ShellCompDirectiveNoFileComp
}

func listBuiltins(out io.Writer) error {
	w := newTable(out)
	fmt.Fprintln(w, "name\tvariables\trows\toptimum\tdescription")
	for _, e := range suite.All() {
		p, err := e.Problem(0)
		if err != nil {
			return err
		}
		optimum, mark := "-", ""
		if f, ok := e.Optimum(0); ok {
			optimum = fmt.Sprintf("%.10g", f)
		}
		if e.Scalable {
			mark = "*"
		}
		fmt.Fprintf(w, "%s\t%d%s\t%d\t%s\t%s\n", e.Name, len(p.Start), mark, rowCount(p), optimum, e.Description)
	}
	return w.Flush()
}

func printBuiltin(out io.Writer, name string) error {
	e, ok := suite.Lookup(name)
	if !ok {
		return fmt.Errorf("no built-in problem is named %q%s", name, suggest.Hint(name, builtinNames()))
	}
	_, err := io.WriteString(out, cmp.Or(e.Source(), fmt.Sprintf("# %s is generated, and has no .mod text: %s\n", e.Name, e.Description)))
	return err
}
