package game

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"cpnet/cmd/cpnet/internal/display"
	"cpnet/internal/expr"
	"cpnet/petri"
)

// Shorten cuts text to a number of characters, the last of which is then an ellipsis.
func Shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:max(most-1, 0)]) + "…"
	}
	return text
}

// Time writes a model time as a model would.
func Time(t time.Duration) string { return expr.FormatTime(int64(t)) }

// Describe writes equal tokens as "2×5 @1ms", with the time only if they are not ready and
// a value of about the given length at most.
func Describe(tokens petri.Tokens, now time.Duration, most int) string {
	var stamp string
	if tokens.Time > now {
		stamp = " @" + Time(tokens.Time)
	}
	switch value := Shorten(display.Printable(tokens.Value), max(most-len(stamp), most/2)); {
	case value == "()" && tokens.Count == 1 && stamp != "":
		return stamp[1:]
	case value == "()":
		return fmt.Sprint(tokens.Count, stamp)
	case tokens.Count == 1:
		return value + stamp
	default:
		return fmt.Sprintf("%d×%s%s", tokens.Count, value, stamp)
	}
}

// Sorted orders the tokens of a place that has no order by time and value, and counts equal ones together.
func Sorted(tokens []petri.Tokens) []petri.Tokens {
	slices.SortFunc(tokens, func(a, b petri.Tokens) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), compareValues(a.Value, b.Value))
	})
	var merged []petri.Tokens
	for _, t := range tokens {
		if last := len(merged) - 1; last >= 0 && merged[last].Value == t.Value && merged[last].Time == t.Time {
			merged[last].Count += t.Count
		} else {
			merged = append(merged, t)
		}
	}
	return merged
}

// compareValues orders texts; if they first differ in a number, by its size.
func compareValues(a, b string) int {
	const numeric = "-.0123456789"
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	start := len(strings.TrimRight(a[:same], numeric))
	number := func(text string) (float64, error) {
		return strconv.ParseFloat(text[start:len(text)-len(strings.TrimLeft(text[start:], numeric))], 64)
	}
	x, errX := number(a)
	if y, errY := number(b); errX == nil && errY == nil && x != y {
		return cmp.Compare(x, y)
	}
	return strings.Compare(a, b)
}

// Values writes a binding's variables as "a = 1, b = 2", with values of the given length at most.
func Values(values []petri.Value, most int) string {
	parts := make([]string, len(values))
	for i, v := range values {
		parts[i] = v.Name + " = " + Shorten(v.Value, most)
	}
	return display.Printable(strings.Join(parts, ", "))
}
