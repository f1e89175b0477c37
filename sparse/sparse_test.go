package sparse

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fsqp/fsqp/internal/property"
)

func TestProductsAgreeWithDense(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		m, n := rapid.IntRange(1, 6).Draw(t, "m"), rapid.IntRange(1, 6).Draw(t, "n")
		draw := func(count int) []float64 {
			return rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, -2, 0.5}), count, count).Draw(t, "values")
		}
		check := func(name string, product func(dst, x []float64), dense mat.Matrix) {
			rows, cols := dense.Dims()
			x, got := draw(cols), draw(rows)
			product(got, x)
			var want mat.VecDense
			if want.MulVec(dense, mat.NewVecDense(cols, x)); !floats.Equal(got, want.RawVector().Data) {
				t.Fatalf("%s gives %v, want %v", name, got, want.RawVector().Data)
			}
		}
		data := draw(m * n)
		a := FromDense(m, n, data)
		check("MulVec", a.MulVec, mat.NewDense(m, n, data))
		check("MulTransVec", a.MulTransVec, mat.NewDense(m, n, data).T())

		data, whole := draw(n*n), mat.NewSymDense(n, nil)
		for i := range n {
			clear(data[i*n+i+1 : (i+1)*n])
			for j := range i + 1 {
				whole.SetSym(i, j, data[i*n+j])
			}
		}
		lower := FromDense(n, n, data)
		if err := lower.CheckLower(); err != nil {
			t.Fatal(err)
		}
		check("MulSymVec", lower.MulSymVec, whole)
	})
}

func TestCheckNamesTheFault(t *testing.T) {
	for want, a := range map[string]*Matrix{
		"negative":                  {Rows: -1},
		"0 row starts":              {},
		"run from 1":                {Rows: 1, Cols: 1, Start: []int{1, 1}, Index: []int{0}},
		"2 values":                  {Rows: 1, Cols: 1, Start: []int{0, 1}, Index: []int{0}, Value: []float64{1, 2}},
		"row 0 runs":                {Rows: 2, Cols: 2, Start: []int{0, 5, 1}, Index: []int{0}},
		"row 1 has column 2, out":   Pattern(2, [][]int{{0}, {2}}),
		"column 0 after column 0":   Pattern(2, [][]int{{0, 0}, {}}),
		"not square":                Pattern(2, [][]int{{0}}),
		"(0, 1) is above the diago": Pattern(2, [][]int{{1}, {}}),
	} {
		if err := a.CheckLower(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
