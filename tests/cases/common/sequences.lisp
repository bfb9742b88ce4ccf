; dialect: common
; stress: no
; The sequence functions with their keywords, the order that sorting leaves, and strings.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(loop for form in forms
             collect `(format t "~{~S~^ ; ~}~%" (handler-case (multiple-value-list ,form)
                                                  (type-error () '(:type-error))
                                                  (error () '(:error)))))))
(defun buffer (text) (make-array (length text) :element-type 'character :fill-pointer t :initial-contents text))
(defun pairs () (list '(1 a) '(0 b) '(1 c) '(0 d) '(1 e) '(0 f) '(1 g) '(0 h) '(1 i)))

(show (position 1 '(1 2 1 2) :from-end t :end 3) (find 2 #(1 2 3) :test #'<) (count-if-not #'oddp '(1 2 4) :start 2)
      (remove 1 '(1 2 1 3 1) :count 2 :from-end t) (remove-if #'alpha-char-p "a1b2")
      (substitute #\_ #\a "banana" :start 2)
      (let ((text (buffer "hello"))) (delete #\l text) text)
      (remove-duplicates (loop for i below 30 collect (list (mod i 4))) :test #'equal)
      (search "an" "banana" :from-end t) (mismatch "abcd" '(#\x #\c #\d) :from-end t)
      (reduce #'list '(1 2 3) :from-end t :initial-value 0) (reduce #'+ #()) (subseq '(1 2) 1 3) (count 1 5))
; => 2
; => 3
; => 1
; => (1 2 3)
; => "12"
; => "ban_n_"
; => "heo"
; => ((2) (3) (0) (1))
; => 3
; => 2
; => (1 (2 (3 0)))
; => 0
; => :TYPE-ERROR
; => :TYPE-ERROR

(show (map 'vector #'+ '(1 2 3) #(10 20)) (map 'string #'identity '(1)) (some #'position '(1 2) '((0) (0 2)))
      (every #'< '(1 2) #(2 3) '(3 4)) (map-into (buffer "abc") #'char-upcase "xy")
      (concatenate 'string "a" '(#\b) (buffer "c")) (concatenate '(vector t 2) '(1)) (make-sequence 'bit-vector 2)
      (let ((v (vector 1 2 3 4))) (replace v v :start1 1)) (fill (list 1 2 3) 0 :start 1 :end 2))
; => #(11 22)
; => :TYPE-ERROR
; => 1
; => T
; => "XY"
; => "abc"
; => :TYPE-ERROR
; => #*00
; => #(1 1 2 3)
; => (1 0 3)

; Ties fall as they do in SBCL.
(show (map 'list #'second (sort (coerce (pairs) 'vector) #'< :key #'first))
      (map 'list #'second (stable-sort (coerce (pairs) 'vector) #'< :key #'first))
      (mapcar #'second (sort (pairs) #'< :key #'first)) (mapcar #'second (sort (pairs) #'<= :key #'first))
      (let ((list (list 5 3 8 1 9))) (sort list #'<) list) (merge 'list (list 1 3) (vector 2 4) #'<))
; => (H F B D C G E I A)
; => (B D F H A C E G I)
; => (B D F H A C E G I)
; => (H F D B I G E C A)
; => (3 5 8 9)
; => (1 2 3 4)

(show (string< "apple" "apply") (string>= "ab" "ab") (string-lessp "_" "A") (string= 'abc (buffer "ABC"))
      (string-equal "xAB" "ab" :start1 1) (string-capitalize "don't PANIC 4u") (nstring-upcase (buffer "abc") :end 2)
      (string-trim " ." " a b. ") (string 1) (char "abc" 3)
      (parse-integer " -12 ") (parse-integer "ffg" :radix 16 :junk-allowed t) (parse-integer "1 2") (parse-integer "+"))
; => 4
; => 2
; => 0
; => T
; => T
; => "Don'T Panic 4u"
; => "ABc"
; => "a b"
; => :TYPE-ERROR
; => :TYPE-ERROR
; => -12 ; 5
; => 255 ; 2
; => :ERROR
; => :ERROR
