GOLANGCI_LINT = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build test lint bench clean

build:
	go build -o bin/aviion ./cmd/aviion

test:
	go test ./...

lint:
	go vet ./...
	go run $(GOLANGCI_LINT) run ./...

bench: build
	go run ./internal/bench $(BENCH)

clean:
	rm -rf bin
