(defun primep (n)
  (loop for divisor from 2 to (isqrt n)
        never (zerop (mod n divisor))))

(defun primes (limit)
  (loop for n from 2 below limit
        when (primep n) collect n))

(format t "~{~r~^, ~}~%" (primes 12))
; => two, three, five, seven, eleven

(format t "~@r and ~a~%" 1960 (+ 1/3 1/6))
; => MCMLX and 1/2
