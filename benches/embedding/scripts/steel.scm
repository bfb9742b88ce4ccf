(define (next n) (+ n 1))
(define (ask n) (host n))
(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(define (squares n)
  (apply + (map (lambda (x) (* x x)) (filter even? (range 1 (+ n 1))))))

(define (price order)
  (let ((total (apply + (map (lambda (item) (* (hash-ref item "cents") (hash-ref item "count")))
                             (hash-ref order "items")))))
    (if (and (equal? (hash-ref order "country") "NO") (> total 1000)) (- total 100) total)))
