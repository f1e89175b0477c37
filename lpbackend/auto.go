package lpbackend

// Auto returns the built-in backend that suits problems with n variables, m
// rows and that many stored entries in their matrix. docs/backends.md gives the
// measurements behind the choice.
func Auto(n, m, entries int) Backend {
	if m <= 100 && (n <= 400 || 10*entries > n*m) {
		return built["simplex"]
	}
	return built["interior"]
}
