package model_test

import (
	"context"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/model"
)

func fromText(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := model.Read(strings.NewReader(text), "m.mod", nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestSharedModelsLoad(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join("..", "..", "shared", "models", "*", "*.nl"))
	if len(paths) == 0 {
		t.Skip("no folder shared/models beside the checkout")
	}
	for _, path := range paths {
		m, err := model.ReadFile(path, nil)
		if err != nil {
			t.Error(err)
			continue
		}
		p := m.Problem()
		if p.Hessian == nil {
			t.Errorf("%s has no Hessian", path)
		} else if err := p.HessianPattern.CheckLower(); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestConcurrentProblemsAreSeparate(t *testing.T) {
	m := fromText(t, "var x{1..2} := 0.5; maximize f: x[1] + x[2]; subject to disc: x[1]^2 + x[2]^2 <= 2;")
	spoilt := m.Problem()
	spoilt.Start[0], spoilt.RowUpper[0], spoilt.HessianPattern.Index[1] = math.NaN(), -1, 7

	points := make([][]float64, 4)
	var solves sync.WaitGroup
	for i := range points {
		solves.Go(func() {
			r, err := core.Solve(context.Background(), m.Problem(), nil)
			if err != nil || r.Status != core.Optimal || math.Abs(r.Objective-2) > 1e-6 || math.Abs(r.Duals[0]-0.5) > 1e-6 {
				t.Errorf("got %+v, %v", r, err)
				return
			}
			points[i] = r.X
		})
	}
	solves.Wait()
	if !reflect.DeepEqual(points, slices.Repeat(points[:1], len(points))) {
		t.Errorf("the solves differ: %v", points)
	}
}

func TestCompileNotices(t *testing.T) {
	for text, want := range map[string]string{
		"var x; minimize f: abs(x);":                                "kink",
		"var x{1..10000}; minimize f: (sum{j in 1..10000} x[j])^2;": "Hessian is too large",
	} {
		m := fromText(t, text)
		if notices := m.Notices(); len(notices) != 1 || !strings.Contains(notices[0], want) {
			t.Errorf("%s: notices %q, want one with %q", text, notices, want)
		}
		if p := m.Problem(); (p.Hessian == nil) != (want != "kink") || p.Constraints != nil {
			t.Errorf("%s: wrong functions in %+v", text, p)
		}
	}
}
