package petri

import "cpnet/internal/expr"

// token is the header of a token; its words are in Sim.words. Tokens are known
// by their index in Sim.tokens, where 0 is none. A token that is freed keeps its
// words for the next token of the same size.
type token struct {
	time int64
	// next and prev link a timeline or a free list. On a shelf, prev is the position there.
	next, prev int32
	data       int32
	site       site
	picked     bool // by the binding under construction
}

// site says which part of its place holds a token.
type site uint8

const (
	inList site = iota
	inBacklog
	onShelf
)

const maxTokenWords = 1 << 27

func (s *Sim) newToken(p *place, time int64) int32 {
	free := &s.free[p.layout.size]
	id := *free
	if id == 0 {
		id = s.growTokens(p)
	}
	tok := &s.tokens[id]
	*free = tok.next
	tok.time = time
	return id
}

func (s *Sim) growTokens(p *place) int32 {
	if len(s.words)+3*len(s.tokens) > maxTokenWords {
		s.overflowed(s.fullestPlace(), 1)
	}
	s.tokens = append(s.tokens, token{data: int32(len(s.words))})
	s.words = append(s.words, make([]int64, p.layout.size)...)
	return int32(len(s.tokens) - 1)
}

func (s *Sim) freeToken(size, id int32) {
	free := &s.free[size]
	s.tokens[id].next, *free = *free, id
}

// value returns the colour of a token.
func (s *Sim) value(p *place, id int32) []int64 {
	data := s.tokens[id].data
	return s.words[data : data+p.width]
}

// collect frees the lists that no token holds. Slots are not roots, so it runs between firings.
func (s *Sim) collect() {
	m := s.machine
	m.BeginCollection()
	roots := len(s.listPlaces)
	for _, i := range s.listPlaces {
		if s.cells[i].count == 0 {
			continue
		}
		p := &s.places[i]
		roots += int(p.count)
		for id := range s.tokensOf(p) {
			m.Keep(p.layout.colour, s.value(p, id))
			if order := p.layout.order; order != nil && s.tokens[id].site == onShelf {
				m.Keep(order.key.colour, s.orderKey(p, id))
			}
		}
	}
	m.EndCollection(roots)
}

func (l *layout) holdsLists() bool {
	return l.colour.HasLists() || l.order != nil && l.order.key.colour.HasLists()
}

// hashOf returns the hash of some parts of a token.
func hashOf(m *expr.Machine, parts []tokenPart, value []int64) (hash uint64) {
	for _, part := range parts {
		hash = m.Hash(hash, part.colour, value[part.offset:][:part.colour.Width()])
	}
	return hash
}
