package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// value reads an option's text into its field. It is a pflag.Value.
//
// In core.Options a zero selects the default, so no value here lets a user's 0
// through: it is refused, or translated to what the user meant.
type value struct {
	kind    string // what help calls the text
	set     func(text string) error
	choices []string // for shell completion
}

func (v value) Set(text string) error { return v.set(text) }
func (v value) Type() string          { return v.kind }
func (v value) String() string        { return "" } // the usage states the default
func (v value) isBoolean() bool       { return v.kind == "bool" }

func choice(set func([]byte) error, choices ...string) value {
	return value{"name", func(text string) error { return set([]byte(strings.ToLower(text))) }, choices}
}

func backend[B any](dst *B, lookup func(string) (B, error), names []string) value {
	return choice(func(name []byte) (err error) {
		*dst, err = lookup(string(name))
		return err
	}, append([]string{"auto"}, names...)...)
}

func positive(dst *float64) value {
	return value{kind: "number", set: func(text string) (err error) {
		if *dst, err = parseNumber(text); err == nil && (*dst <= 0 || math.IsInf(*dst, 0)) {
			return errors.New("must be positive and finite")
		}
		return err
	}}
}

// integer takes any spelling of a whole number, as clients send 1e4 and 500.0.
func integer(dst *int, least int) value {
	return value{kind: "int", set: func(text string) error {
		v, err := parseNumber(text)
		if err != nil || v != math.Trunc(v) || v < float64(least) {
			return fmt.Errorf("must be a whole number, at least %d", least)
		}
		*dst = int(min(v, math.MaxInt/2))
		return nil
	}}
}

// iterations turns a limit of 0 into the negative one that allows no step.
func iterations(dst *int) value {
	return value{kind: "int", set: func(text string) error {
		err := integer(dst, 0).Set(text)
		if *dst == 0 {
			*dst = -1
		}
		return err
	}}
}

// duration takes seconds, or a time with a unit. One that is too long to store,
// such as Ipopt's default of 1e20, is no limit.
func duration(dst *time.Duration) value {
	return value{kind: "time", set: func(text string) error {
		seconds, err := parseNumber(text)
		if d, unitErr := time.ParseDuration(text); unitErr == nil {
			seconds, err = d.Seconds(), nil
		}
		if err != nil || seconds <= 0 {
			return errors.New("must be a positive time, such as 90, 1.5s or 2m")
		}
		*dst = 0
		if ns := math.Ceil(seconds * 1e9); ns < math.MaxInt64/2 {
			*dst = time.Duration(ns)
		}
		return nil
	}}
}

// truths holds the spellings of a boolean that shells, Python and Ipopt use.
var truths = map[string]bool{"true": true, "yes": true, "1": true, "false": false, "no": false, "0": false}

func boolean(dst *bool) value {
	return value{kind: "bool", set: func(text string) error {
		truth, ok := truths[strings.ToLower(text)]
		if !ok {
			return errors.New("must be true or false")
		}
		*dst = truth
		return nil
	}}
}

func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	switch {
	case err != nil && strings.Contains(text, ","):
		return 0, errors.New("not a number: write decimals with a point, and no commas")
	case err != nil || math.IsNaN(v):
		return 0, errors.New("not a number")
	}
	return v, nil
}
