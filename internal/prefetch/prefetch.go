// Package prefetch asks the processor to fetch memory that will be needed soon. Go has no word for
// that, and an ordinary read would hold up what follows it. Nothing here changes a result.
package prefetch

import "unsafe"

// At starts to fetch the cache line that p points into.
func At[T any](p *T) { line(unsafe.Pointer(p)) }

// Pair is At for that line and the next.
func Pair[T any](p *T) { pair(unsafe.Pointer(p)) }
