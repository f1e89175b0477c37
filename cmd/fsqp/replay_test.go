package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCaptureReplayAndExport(t *testing.T) {
	steps, exported := filepath.Join(t.TempDir(), "my steps"), t.TempDir()
	solve := []string{"solve", "hs071", "--method=paper", "--repeat=2", "--capture", steps}
	fsqp(t, solve...).want(t, 0)
	files, err := os.ReadDir(steps)
	must(t, err)
	fsqp(t, solve...).want(t, 2, "choose a folder without")

	var result struct {
		Answers []struct{ File, Kind, Start, Verdict string }
	}
	out := fsqp(t, "replay", steps, "--lp=simplex", "--qp=activeset", "--json").want(t, 0)
	must(t, json.Unmarshal([]byte(out.stdout), &result))
	seen := map[string]bool{}
	for _, a := range result.Answers {
		if seen[a.Kind+" "+a.Start] = true; a.Verdict != "right" {
			t.Errorf("%+v", a)
		}
	}
	if len(result.Answers) != 2*len(files) || len(seen) != 4 {
		t.Errorf("%d answers for %d files, of the kinds %v", len(result.Answers), len(files), seen)
	}

	fsqp(t, "replay", steps, "--export", exported).want(t, 0, "Wrote "+plural(len(files), "file"))
	if paths, _ := filepath.Glob(filepath.Join(exported, "*-qp.qps")); len(paths) == 0 || !strings.Contains(contentOf(t, paths[0]), "QUADOBJ") {
		t.Errorf("no QPS file among %v", paths)
	}
	fsqp(t, "replay", steps, steps, "--export", exported).want(t, 2, "would both become")
}

func TestReplayPlainQP(t *testing.T) {
	path := tempFile(t, "ONE.JSON", `{"hessian":{"rows":1,"cols":1,"start":[0,1],"index":[0],"value":[2]},
		"cost":[-6],"lower":[null],"upper":[2]}`)
	fsqp(t, "replay", filepath.Dir(path), "--qp=activeset").want(t, 0, "activeset cold optimal -8 ", "qp activeset cold 1 0 0 0 0")
	fsqp(t, "replay", path, "--qp=activeset", "--time-limit=1ns").want(t, 1, "stopped")
	fsqp(t, "replay", path, "--qp=osqp").want(t, 2, "unknown QP backend")
	fsqp(t, "replay", path, "--start=hot").want(t, 2, "unknown start")
	fsqp(t, "replay", t.TempDir()).want(t, 2, "holds no")
	fsqp(t, "replay", tempFile(t, "cut.json", `{"cost":[1,`)).want(t, 2, "cut.json: the file is cut short")
}
