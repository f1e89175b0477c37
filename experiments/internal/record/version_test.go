package record

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"testing"
)

// holds reports whether the decoded JSON value got has all of want. Objects may
// have gained fields.
func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for name, value := range want {
			if field, ok := object[name]; !ok || !holds(field, value) {
				return false
			}
		}
		return true
	case []any:
		list, _ := got.([]any)
		return slices.EqualFunc(list, want, holds)
	}
	return got == want
}

// The sample stands for journals that users have stored. It must never be edited.
func TestVersion1JournalOpensWhole(t *testing.T) {
	const path = "testdata/version1.jsonl"
	run, err := Merge([]string{path})
	must(t, err)
	var written bytes.Buffer
	must(t, run.WriteJSON(&written))
	var got struct {
		Setup          any
		Machines, Rows []any
	}
	must(t, json.Unmarshal(written.Bytes(), &got))

	text, err := os.ReadFile(path)
	must(t, err)
	for line := range bytes.Lines(text) {
		var want struct {
			Header *struct{ Setup, Machine any }
			Row    any
		}
		must(t, json.Unmarshal(line, &want))
		var kept bool
		if h := want.Header; h != nil {
			kept = holds(got.Setup, h.Setup) && holds(got.Machines, []any{h.Machine})
		} else {
			kept = slices.ContainsFunc(got.Rows, func(row any) bool { return holds(row, want.Row) })
		}
		if !kept {
			t.Errorf("rows.json has lost some of %s", line)
		}
	}
}
