package qpfile

import (
	"bytes"
	"compress/gzip"
	"math"
	"strings"
	"testing"
)

const sample = `{"hessian":{"rows":2,"cols":2,"start":[0,1,2],"index":[0,1],"value":[3,5]},"cost":[1,-1],
"matrix":{"rows":1,"cols":2,"start":[0,2],"index":[0,1],"value":[7,-2]},
"row_lower":[4],"row_upper":[null],"lower":[null,-6],"upper":[8,9]}`

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write([]byte(text))
	w.Close()
	return b.String()
}

func TestRead(t *testing.T) {
	for _, text := range []string{sample, zipped(sample), "\ufeff" + sample + "\r\n"} {
		p, err := Read(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		if !math.IsInf(p.RowUpper[0], 1) || !math.IsInf(p.Lower[0], -1) || p.Matrix.Value[1] != -2 ||
			p.Objective([]float64{2, 1}) != 9.5 {
			t.Errorf("misread as %+v", p)
		}
	}
}

func TestBadInput(t *testing.T) {
	edit := func(old, with string) string { return strings.Replace(sample, old, with, 1) }
	for _, c := range []struct{ text, want string }{
		{"", "empty"},
		{sample[:50], "cut short"},
		{zipped(sample)[:60], "cut short"},
		{"NAME afiro", "byte 1: not JSON"},
		{"[1]", "want an object"},
		{"{}", `no "cost"`},
		{sample + "{}", "more text"},
		{edit("hessian", "hesian"), "hesian"},
		{edit("[1,-1]", `[1,"x"]`), `"cost" cannot hold this string`},
		{edit("[1,-1]", "[1,null]"), "cost 1 is NaN"},
		{edit(`[0,1],"value":[7`, `[null,1],"value":[7`), "column -1"},
		{edit(`"rows":1`, `"rows":1000000000000`), "row starts"},
		{edit("[8,9]", "[8,-7]"), "variable 1 has the limits"},
	} {
		if _, err := Read(strings.NewReader(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got the error %v, want %q in it", c.text, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(zipped(sample))
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Read(strings.NewReader(text)); err == nil && p.Objective(make([]float64, len(p.Cost))) != 0 {
			t.Error("the objective at the origin is not 0")
		}
	})
}
