// Package sparse holds the compressed-row matrix that problems, the SQP method
// and the subproblem backends pass to each other.
package sparse

import "fmt"

// Matrix is a matrix in compressed-row form. Row i has the entries
// Value[Start[i]:Start[i+1]], in the columns Index[Start[i]:Start[i+1]], which
// increase strictly. A Matrix with a nil Value is a sparsity pattern. A
// symmetric matrix is stored as its lower triangle.
type Matrix struct {
	Rows, Cols int
	Start      []int
	Index      []int
	Value      []float64
}

// Pattern returns the sparsity pattern whose row i has entries in the columns
// rows[i], which must increase strictly.
func Pattern(cols int, rows [][]int) *Matrix {
	a := &Matrix{Rows: len(rows), Cols: cols, Start: make([]int, 1, len(rows)+1)}
	for _, row := range rows {
		a.Index = append(a.Index, row...)
		a.Start = append(a.Start, len(a.Index))
	}
	return a
}

// FromDense returns the nonzero entries of a matrix given row by row. It panics
// unless data has rows*cols entries.
func FromDense(rows, cols int, data []float64) *Matrix {
	if len(data) != rows*cols {
		panic(fmt.Sprintf("sparse: %d values for a %d×%d matrix", len(data), rows, cols))
	}
	a := &Matrix{Rows: rows, Cols: cols, Start: make([]int, rows+1), Value: []float64{}}
	for i := range rows {
		for j, v := range data[i*cols : (i+1)*cols] {
			if v != 0 {
				a.Index, a.Value = append(a.Index, j), append(a.Value, v)
			}
		}
		a.Start[i+1] = len(a.Index)
	}
	return a
}

// Row returns the columns and values of row i, without copying them.
func (a *Matrix) Row(i int) (index []int, value []float64) {
	from, to := a.Start[i], a.Start[i+1]
	return a.Index[from:to], a.Value[from:to]
}

// Check reports the first way in which a is not a well-formed matrix or pattern.
func (a *Matrix) Check() error {
	switch {
	case a.Rows < 0 || a.Cols < 0:
		return fmt.Errorf("size %d×%d is negative", a.Rows, a.Cols)
	case len(a.Start)-1 != a.Rows:
		return fmt.Errorf("%d row starts for %d rows, want one more than rows", len(a.Start), a.Rows)
	case a.Start[0] != 0 || a.Start[a.Rows] != len(a.Index):
		return fmt.Errorf("row starts run from %d to %d, want 0 to %d", a.Start[0], a.Start[a.Rows], len(a.Index))
	case a.Value != nil && len(a.Value) != len(a.Index):
		return fmt.Errorf("%d values for %d column indices", len(a.Value), len(a.Index))
	}
	for i := range a.Rows {
		from, to := a.Start[i], a.Start[i+1]
		if to < from || to > len(a.Index) {
			return fmt.Errorf("row %d runs from entry %d to %d of %d", i, from, to, len(a.Index))
		}
		last := -1
		for _, j := range a.Index[from:to] {
			if j < 0 || j >= a.Cols {
				return fmt.Errorf("row %d has column %d, outside 0 to %d", i, j, a.Cols-1)
			}
			if j <= last {
				return fmt.Errorf("row %d has column %d after column %d", i, j, last)
			}
			last = j
		}
	}
	return nil
}

// CheckLower is Check for the lower triangle of a symmetric matrix.
func (a *Matrix) CheckLower() error {
	if err := a.Check(); err != nil {
		return err
	}
	if a.Rows != a.Cols {
		return fmt.Errorf("size %d×%d is not square", a.Rows, a.Cols)
	}
	for i := range a.Rows {
		if to := a.Start[i+1]; to > a.Start[i] && a.Index[to-1] > i {
			return fmt.Errorf("entry (%d, %d) is above the diagonal", i, a.Index[to-1])
		}
	}
	return nil
}

// MulVec sets dst to Ax.
func (a *Matrix) MulVec(dst, x []float64) {
	for i := range dst[:a.Rows] {
		index, value := a.Row(i)
		sum := 0.0
		for k, j := range index {
			sum += value[k] * x[j]
		}
		dst[i] = sum
	}
}

// MulTransVec sets dst to Aᵀy.
func (a *Matrix) MulTransVec(dst, y []float64) {
	clear(dst[:a.Cols])
	for i, yi := range y[:a.Rows] {
		if yi == 0 {
			continue
		}
		index, value := a.Row(i)
		for k, j := range index {
			dst[j] += value[k] * yi
		}
	}
}

// MulSymVec sets dst to Sx, where S is the symmetric matrix whose lower
// triangle is a.
func (a *Matrix) MulSymVec(dst, x []float64) {
	for i, xi := range x[:a.Rows] {
		index, value := a.Row(i)
		sum := 0.0
		for k, j := range index {
			sum += value[k] * x[j]
			dst[j] += value[k] * xi
		}
		dst[i] = sum // later rows add the upper triangle's share
	}
}
