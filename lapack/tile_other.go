//go:build !amd64

package lapack

func addTile(rows, cols, depth int, alpha float64, a operand, panel, c []float64, ldc int) {
	addTilePortable(rows, cols, depth, alpha, a, panel, c, ldc)
}
