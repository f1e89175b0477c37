// Package qpfile reads a convex QP from JSON, gzipped or plain:
//
//	{"hessian": MATRIX, "cost": [...], "matrix": MATRIX,
//	 "row_lower": [...], "row_upper": [...], "lower": [...], "upper": [...]}
//
// MATRIX is {"rows": m, "cols": n, "start": [...], "index": [...], "value": [...]},
// in compressed rows. The Hessian is a lower triangle. Either matrix may be
// absent, and a null limit is no limit.
package qpfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/sparse"
)

// maxBytes limits the JSON text, so that a small gzip file cannot fill memory.
const maxBytes = 256 << 20

// ReadFile reads the problem in the named file.
func ReadFile(path string) (*convex.Problem, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	p, err := Read(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

// Read reads one problem, which then passes Check.
func Read(r io.Reader) (*convex.Problem, error) {
	text, err := inflate(r)
	if err != nil {
		return nil, err
	}
	var f file
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		return nil, explain(err)
	}
	if end := decoder.InputOffset(); len(bytes.TrimSpace(text[end:])) > 0 {
		return nil, fmt.Errorf("byte %d: more text follows the problem", end)
	}
	if f.Cost == nil {
		return nil, errors.New(`not a QP: there is no "cost"`)
	}
	p := &convex.Problem{
		Hessian:  f.Hessian.sparse(),
		Matrix:   f.Matrix.sparse(),
		Cost:     numbers(f.Cost, math.NaN()),
		RowLower: numbers(f.RowLower, math.Inf(-1)),
		RowUpper: numbers(f.RowUpper, math.Inf(1)),
		Lower:    numbers(f.Lower, math.Inf(-1)),
		Upper:    numbers(f.Upper, math.Inf(1)),
	}
	if err := p.Check(); err != nil {
		return nil, err
	}
	return p, nil
}

// inflate returns r's text, without gzip's wrapping or a byte-order mark.
func inflate(r io.Reader) ([]byte, error) {
	buffered := bufio.NewReader(r)
	r = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		var err error
		if r, err = gzip.NewReader(buffered); err != nil {
			return nil, explain(err)
		}
	}
	text, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, explain(err)
	}
	if len(text) > maxBytes {
		return nil, fmt.Errorf("the text is longer than the limit of %d MiB", maxBytes>>20)
	}
	return bytes.TrimPrefix(text, []byte("\ufeff")), nil
}

// explain restates an error of the decoders with its place, and without Go's types.
func explain(err error) error {
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("byte %d: not JSON: %w", e.Offset, e)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if e.Field == "" {
			return fmt.Errorf("not a QP: found a JSON %s, want an object", e.Value)
		}
		return fmt.Errorf("byte %d: %q cannot hold this %s", e.Offset, e.Field, e.Value)
	}
	switch {
	case errors.Is(err, io.EOF):
		return errors.New("the file is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the file is cut short")
	}
	return err
}

// The lists hold pointers because encoding/json would read a null as 0.
type file struct {
	Hessian  *matrix    `json:"hessian"`
	Matrix   *matrix    `json:"matrix"`
	Cost     []*float64 `json:"cost"`
	RowLower []*float64 `json:"row_lower"`
	RowUpper []*float64 `json:"row_upper"`
	Lower    []*float64 `json:"lower"`
	Upper    []*float64 `json:"upper"`
}

type matrix struct {
	Rows  int        `json:"rows"`
	Cols  int        `json:"cols"`
	Start []*int     `json:"start"`
	Index []*int     `json:"index"`
	Value []*float64 `json:"value"`
}

// sparse converts a, with values for null that Check refuses.
func (a *matrix) sparse() *sparse.Matrix {
	if a == nil {
		return nil
	}
	return &sparse.Matrix{
		Rows: a.Rows, Cols: a.Cols,
		Start: numbers(a.Start, -1), Index: numbers(a.Index, -1), Value: numbers(a.Value, math.NaN()),
	}
}

// numbers returns the list with null replaced.
func numbers[T any](list []*T, null T) []T {
	out := make([]T, len(list))
	for i, v := range list {
		out[i] = null
		if v != nil {
			out[i] = *v
		}
	}
	return out
}
