package main

import (
	"bytes"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestMain lets the test binary stand in for the command, so that the tests see
// real exit statuses, streams and signals.
func TestMain(m *testing.M) {
	if os.Getenv("FSQP_TEST_MAIN") == "1" {
		main()
		return
	}
	os.Exit(m.Run())
}

// outcome is what a run of the command left behind.
type outcome struct {
	stdout, stderr string
	code           int
}

// command prepares a run of fsqp in a child process.
func command(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), "FSQP_TEST_MAIN=1", "fsqp_options=")
	return cmd
}

// finish runs a prepared command to its end.
func finish(t *testing.T, cmd *exec.Cmd) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// fsqp runs the command with these arguments.
func fsqp(t *testing.T, args ...string) outcome {
	t.Helper()
	return finish(t, command(t, args...))
}

// want checks the exit status, and that each text was printed: on standard error
// for status 2, and otherwise on either stream. Runs of spaces count as one.
func (o outcome) want(t *testing.T, code int, texts ...string) outcome {
	t.Helper()
	if o.code != code || strings.Contains(o.stderr, "goroutine ") {
		t.Fatalf("exit status %d, want %d\n%s%s", o.code, code, o.stdout, o.stderr)
	}
	printed := o.stderr
	if code != 2 {
		printed += o.stdout
	}
	for _, text := range texts {
		if !strings.Contains(strings.Join(strings.Fields(printed), " "), text) {
			t.Errorf("%q is not in:\n%s", text, printed)
		}
	}
	return o
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

// tempFile writes a file into a new folder whose name has a space in it.
func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my models", name)
	must(t, os.Mkdir(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func wantNear(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	ok := len(got) == len(want)
	for i := 0; ok && i < len(got); i++ {
		ok = math.Abs(got[i]-want[i]) <= 1e-6
	}
	if !ok {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}
