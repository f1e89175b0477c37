package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestInAnotherModule builds the example where it can reach only exported names.
func TestInAnotherModule(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	root, err := filepath.Abs("../..")
	must(err)
	module := t.TempDir()
	for _, path := range []string{"main.go", "admm.go", "../../go.mod", "../../go.sum"} {
		text, err := os.ReadFile(path)
		must(err)
		must(os.WriteFile(filepath.Join(module, filepath.Base(path)), text, 0o666))
	}
	const fsqp = "github.com/fsqp/fsqp"
	for _, args := range [][]string{
		{"mod", "edit", "-module=example.com/mine", "-require=" + fsqp + "@v0.0.0", "-replace=" + fsqp + "=" + root},
		{"run", ".", "--problems=hs043,hs076", "--lp=simplex", "--qp=activeset,admm", "--repeats=1", "--time-limit=2m"},
	} {
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir = module
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("go %v: %v\n%s", args, err, out)
		}
	}

	var run struct {
		Rows []struct {
			QP, Method  string
			Answer      struct{ Solved bool }
			Subproblems []struct {
				Status       string
				Primal, Dual float64
			}
		}
	}
	text, err := os.ReadFile(filepath.Join(module, "results", "rows.json"))
	must(err)
	must(json.Unmarshal(text, &run))
	solved, right := 0, 0
	for _, row := range run.Rows {
		if row.QP != "admm" {
			continue
		}
		if row.Method == "tuned" && row.Answer.Solved {
			solved++
		}
		for _, s := range row.Subproblems {
			if s.Status == "optimal" && max(s.Primal, s.Dual) < 1e-8 {
				right++
			}
		}
	}
	if solved != 2 || right < 4 {
		t.Errorf("admm solved %d of 2 problems and %d subproblems", solved, right)
	}
}
