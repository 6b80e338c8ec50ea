package vm

// Transfer is a way that pages move to or from backing storage.
type Transfer uint8

// The transfers.
const (
	SwapRead Transfer = iota
	SwapWrite
	FileRead
	FileWrite
)

// Failure is a hard I/O error to come.
type Failure struct {
	Transfer Transfer `state:"Transfer"`
	// After is how many such transfers succeed first.
	After int `state:"After"`
	// Count is how many then fail; 0 means all.
	Count int `state:"Count"`
}

// Inject arranges a failure.
func (s *System) Inject(f Failure) { s.failures = append(s.failures, f) }

// Repair withdraws every injected failure.
func (s *System) Repair() { s.failures = nil }

// fails counts a transfer, and reports whether it is to fail.
func (s *System) fails(t Transfer) (failed bool) {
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
