package lapack

// addTile adds α times a strip of A times a panel to the rows×cols matrix C.
func addTile(rows, cols, depth int, alpha float64, a operand, panel, c []float64, ldc int) {
	switch {
	case cols == wideTile:
		addTileAVX512(rows, depth, alpha, &a.data[0], a.rowStep, a.colStep, &panel[0], &c[0], ldc)
	case instructions != portable:
		addTileAVX2(rows, depth, alpha, &a.data[0], a.rowStep, a.colStep, &panel[0], &c[0], ldc, &masks[narrowTile-cols])
	default:
		addTilePortable(rows, cols, depth, alpha, a, panel, c, ldc)
	}
}

// masks[narrowTile-n:] selects the first n columns of a narrow tile.
var masks = [2 * narrowTile]int64{-1, -1, -1, -1, -1, -1, -1, -1}

//go:noescape
func addTileAVX2(rows, depth int, alpha float64, a *float64, rowStep, colStep int, panel, c *float64, ldc int, mask *int64)

//go:noescape
func addTileAVX512(rows, depth int, alpha float64, a *float64, rowStep, colStep int, panel, c *float64, ldc int)
