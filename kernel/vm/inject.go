package vm

// Transfer is a kind of paging I/O.
type Transfer uint8

// The transfers.
const (
	SwapRead Transfer = iota
	SwapWrite
	FileRead
	FileWrite
)

// Failure describes hard I/O errors to inject.
type Failure struct {
	Transfer Transfer `state:"Transfer"`
	// After is how many such transfers succeed first.
	After int `state:"After"`
	// Count is how many then fail; 0 means all.
	Count int `state:"Count"`
}

// Inject schedules a failure.
func (s *System) Inject(f Failure) { s.failures = append(s.failures, f) }

// Repair cancels every injected failure.
func (s *System) Repair() { s.failures = nil }

// injectedFailure counts a transfer, and reports whether it must fail.
func (s *System) injectedFailure(t Transfer) (failed bool) {
	kept := s.failures[:0]
	for _, f := range s.failures {
		switch {
		case f.Transfer != t:
		case f.After > 0:
			f.After--
		default:
			failed = true
			if f.Count == 1 {
				continue
			}
			f.Count = max(f.Count-1, 0)
		}
		kept = append(kept, f)
	}
	s.failures = kept
	return failed
}
