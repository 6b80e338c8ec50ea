GOLANGCI_LINT = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build window test lint bench clean

build:
	go build -o bin/aviion ./cmd/aviion

# On Linux this and lint need cgo and X11's headers: see docs/window.md.
window: build
	go build -tags window -o bin/ ./cmd/aviion-window

test:
	go test ./...

lint:
	go vet -tags window ./...
	go run $(GOLANGCI_LINT) run --build-tags window ./...

bench: build
	go run ./internal/bench $(BENCH)

clean:
	rm -rf bin
