; dialect: common
; stress: no
;; FORMAT's directives.
(defun show (control &rest arguments)
  (format t "[~A]~%" (substitute #\/ #\Newline (handler-case (apply #'format nil control arguments) (error () "error")))))

(show "~A ~S ~D ~:A ~5A|~5@A|~4,3,1,'-A" :key "s" -12 nil 'ab "cd" 1)
(show "~5D ~5,'0D ~@D ~:D ~,,'.,4:B ~O ~X ~3R ~5D" 12 -12 1 -1234567 255 8 255 5 'a)
(show "~R; ~:R; ~:R; ~:R; ~@R ~:@R" -1000021 12 20 103 1994 4)
(show "~D pupp~:@P, ~D cat~:P, ~C ~:C ~@C" 1 2 #\a #\Space #\b)
(show "~,2F ~,2F ~,2F ~,0F ~,0F ~,2F ~,3F ~F" 0.125 2.675 -0.001 2.5 10.5 123456789 1/3 1e10)
(show "~3F|~4F|~3,2F|~3,2,,'*F|~,1,2F|~6,1@F|~5F" 1234.5 3.14159 0.5 12.5 0.1234 2 'a)
(show "~E ~,2E ~10,2,2E ~,3,,0E ~,1,,,,,'EE" 1234.5 9.999 1d-5 1234.5 1d0)
(show "~G|~10,2G|~10,2G|~G" 1234.5 3.14159 314.159 0.01)
(show "~$ ~$ ~1,3,8$ ~2,1,8:@$" 1.5 0.995 -1.25 3)
(show "~[a~;b~:;c~] ~:[no~;yes~] ~@[~A~] ~#[none~;one~:;more~]" 7 nil 'x 1)
(show "~{~A~^, ~}; ~:{~A=~A~:^ ~}; ~2{~A~}; ~{~}; ~@{<~A>~}" '(1 2) '((a 1) (b 2)) '(1 2 3) "~A." '(1 2) 3 4)
(show "~{~#[~;~A~;~A and ~A~:;~A, ~]~}" '(a b c))
(show "~A ~:*~A ~*~A ~0@*~A ~3@*~? ~@?" 1 2 3 "~A" '(4) "~A" 5)
(show "~(A B~) ~:(a-b don't~) ~@(aB Cd~) ~:@(a~)")
(show "~10<a~;b~;c~>|~6:@<ab~>|~4@<a~>|~4,,,'.<a~>")
(show "ab~5Tc~2,4Td~3@Te~&~&f~2%~2~~
       g")
(show "~A")
(show "~{~A" nil)
(show "~Z")
(show "~S" (funcall (formatter "~A") (make-broadcast-stream) 1 2))

;; A control string that has been changed is parsed again.
(let ((control (copy-seq "~A")))
  (show control "x")
  (setf (char control 1) #\S)
  (show control "x"))

; => [KEY "s" -12 () AB   |   cd|1----]
; => [   12 00-12 +1 -1,234,567 1111.1111 10 FF 12 A]
; => [negative one million twenty-one; twelfth; twentieth; one hundred third; MCMXCIV IIII]
; => [1 puppy, 2 cats, a Space #\b]
; => [0.13 2.67 -0.00 3. 10. 123456790.00 0.333 10000000000.0]
; => [1235.|3.14|.50|***|12.3|  +2.0|A    ]
; => [1.2345e+3 10.00e+0   1.00d-05 0.123e+4 1.0E+0]
; => [1234.5    |   3.1    |   3.14e+2|1.00e-2]
; => [1.50 1.00   -001.3 +   3.00]
; => [c no X one]
; => [1, 2; A=1 B=2; 12; 1.2.; <3><4>]
; => [A, B and C]
; => [1 1 3 1 4 5]
; => [a b A-B Don'T Ab cd A]
; => [a   b    c|  ab  |a   |...a]
; => [ab   c    d   e/f//~~g]
; => [error]
; => [error]
; => [error]
; => [(2)]
; => [x]
; => ["x"]
