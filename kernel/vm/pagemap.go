package vm

import (
	"iter"

	"aviion/addr"
)

// number is a page's place in an address space or an object.
type number uint32

const spacePages number = 1 << (32 - addr.PageShift)

func pageOf(a addr.Logical) number { return number(a >> addr.PageShift) }

// pagesIn rounds a count of bytes up.
func pagesIn(bytes uint64) number { return number((bytes + addr.PageSize - 1) >> addr.PageShift) }

func (n number) address() addr.Logical { return addr.Logical(n) << addr.PageShift }

// span is the pages from first up to but not including end, which may lie
// beyond the address space.
type span struct{ first, end number }

// spanOf returns the pages that the bytes at a touch.
func spanOf(a addr.Logical, bytes uint32) span {
	if bytes == 0 {
		return span{pageOf(a), pageOf(a)}
	}
	return span{pageOf(a), pagesIn(uint64(a) + uint64(bytes))}
}

func everything() span { return span{0, spacePages} }

func (s span) len() int { return int(s.end - s.first) }

func (s span) within(other span) span { return span{max(s.first, other.first), min(s.end, other.end)} }

// pageMap holds a value for every page number, and costs memory only near those
// that are not zero.
type pageMap[T comparable] struct {
	branches  [spacePages / branchPages]*[branchPages / leafPages]*[leafPages]T `state:"branches"`
	leafCount int                                                               `state:"leafCount"`
}

const (
	leafPages   = 32
	branchPages = 256 * leafPages
)

// leaf returns the one that holds n, or nil.
func (m *pageMap[T]) leaf(n number) *[leafPages]T {
	if n < spacePages {
		if branch := m.branches[n/branchPages]; branch != nil {
			return branch[n%branchPages/leafPages]
		}
	}
	return nil
}

func (m *pageMap[T]) get(n number) (value T) {
	if leaf := m.leaf(n); leaf != nil {
		return leaf[n%leafPages]
	}
	return value
}

// at returns where n's value is kept. The pointer is good until prune.
func (m *pageMap[T]) at(n number) *T {
	branch := &m.branches[n/branchPages]
	if *branch == nil {
		*branch = new([branchPages / leafPages]*[leafPages]T)
	}
	leaf := &(*branch)[n%branchPages/leafPages]
	if *leaf == nil {
		*leaf = new([leafPages]T)
		m.leafCount++
	}
	return &(*leaf)[n%leafPages]
}

// leaves yields the leaves that exist and meet s, each with its first number.
func (m *pageMap[T]) leaves(s span) iter.Seq2[number, **[leafPages]T] {
	return func(yield func(number, **[leafPages]T) bool) {
		for n := s.first &^ (leafPages - 1); n < min(s.end, spacePages); n += leafPages {
			branch := m.branches[n/branchPages]
			if branch == nil {
				n |= branchPages - leafPages
			} else if leaf := &branch[n%branchPages/leafPages]; *leaf != nil && !yield(n, leaf) {
				return
			}
		}
	}
}

// in yields the values in s that are not zero, in order.
func (m *pageMap[T]) in(s span) iter.Seq2[number, *T] {
	return func(yield func(number, *T) bool) {
		var zero T
		for first, leaf := range m.leaves(s) {
			for n := max(first, s.first); n < min(first+leafPages, s.end); n++ {
				if value := &(*leaf)[n-first]; *value != zero && !yield(n, value) {
					return
				}
			}
		}
	}
}

// prune frees the leaves around s that hold only zeros.
func (m *pageMap[T]) prune(s span) {
	for _, leaf := range m.leaves(s) {
		if **leaf == [leafPages]T{} {
			*leaf = nil
			m.leafCount--
		}
	}
}
