package lpbackend

// Auto returns the built-in backend that suits problems with n variables, m
// rows and that many stored entries in their matrices.
func Auto(n, m, entries int) Backend {
	if n+m <= 100 || 10*entries > n*(n+m) {
		return built["simplex"]
	}
	return built["interior"]
}
