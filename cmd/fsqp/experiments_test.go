package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/fsqp/fsqp/qpbackend"
)

func TestExperimentsOutsideTheCheckout(t *testing.T) {
	dir := t.TempDir()
	in := func(args ...string) outcome {
		cmd := command(t, args...)
		cmd.Dir = dir
		return finish(t, cmd)
	}
	out := in("experiments", "--problems=hs043", "--repeats=1", "--time-limit=2m").want(t, 0, "Table 1", "the book – – -44")
	for _, qp := range qpbackend.Builtin() {
		out.want(t, 0, "simplex/"+qp.Name+" 1/1")
	}
	if _, err := qpbackend.Lookup("clp"); (err != nil) != strings.Contains(out.stdout, "build tag clp") {
		t.Errorf("looking up clp gives %v, yet the run printed:\n%s", err, out.stdout)
	}
	in("experiments", "merge", "results", "--out=again").want(t, 0)
	if contentOf(t, filepath.Join(dir, "results", "report.html")) != contentOf(t, filepath.Join(dir, "again", "report.html")) {
		t.Error("the merged report differs from the run's own")
	}
	in("experiments", "--problems=nonesuch").want(t, 2, "no problem or set matches")
}
