// Package jsonfloat lets JSON carry numbers that may not be finite.
package jsonfloat

import (
	"encoding/json"
	"math"
)

// Float is written as null unless it is finite, and null is read as NaN.
type Float float64

// Slice converts x.
func Slice(x []float64) []Float {
	out := make([]Float, len(x))
	for i, v := range x {
		out[i] = Float(v)
	}
	return out
}

// MarshalJSON implements json.Marshaler.
func (f Float) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// UnmarshalJSON implements json.Unmarshaler.
func (f *Float) UnmarshalJSON(text []byte) error {
	*f = Float(math.NaN()) // which null leaves alone
	return json.Unmarshal(text, (*float64)(f))
}
