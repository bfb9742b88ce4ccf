; dialect: common
; stress: no
;; The chapter on conses.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fault (form) `(handler-case (eval ',form) (type-error () :type-error) (error () :error)))

(show (append '(1) nil '(2) 3) (nconc nil (list 1) nil (list 2) 3) (list* 1 2 '(3)) (last '(1 2 . 3)) (last '(1 2 3) 2)
      (butlast '(1 2 3 . 4) 2) (let ((l '(1 2 . 3))) (list (ldiff l (cdr l)) (ldiff l 4) (tailp 3 l)))
      (let ((l (list 1 2))) (list-length (nconc l l))) (nth (expt 2 70) '(1)) (get-properties '(a 1 b 2) '(b))
      (list (fault (nth -1 '(1))) (fault (append '(1 . 2) nil)) (fault (length '(1 . 2))) (fault (assoc 1 '(2)))))
; => (1 2 . 3)
; => (1 2 . 3)
; => (1 2 3)
; => (2 . 3)
; => (2 3)
; => (1)
; => ((1) (1 2 . 3) T)
; => NIL
; => NIL
; => B ; 2 ; (B 2)
; => (:TYPE-ERROR :TYPE-ERROR :TYPE-ERROR :TYPE-ERROR)

(show (mapcar #'+ '(1 2 3) '(10 20)) (mapcar 'list '(1 2) '(3 4) '(5 6)) (maplist #'length '(a b c))
      (mapcan (lambda (x) (and (oddp x) (list x x))) '(1 2 3)) (mapcon 'copy-list '(1 2)) (mapc #'identity '(1 2))
      (mapcar #'funcall (mapcar (lambda (x) (lambda () x)) '(1 2))) (dolist (x '(1)) (mapc (lambda (y) (return (+ x y))) '(5))))
; => (11 22)
; => ((1 3 5) (2 4 6))
; => (3 2 1)
; => (1 1 3 3)
; => (1 2 2)
; => (1 2)
; => (1 2)
; => 6

(show (member 2.0 '(1 2.0 3)) (member 2 '(1 2 3) :test #'<) (member-if-not #'oddp '((1) (2)) :key #'car)
      (assoc "b" '(nil ("b" . 1)) :test 'equal) (rassoc 1 '((a . 1) (b . 2)) :test-not #'eql) (pairlis '(a b) '(1 2))
      (adjoin '(a 1) '((a 2)) :key #'car))
; => (2.0 3)
; => (3)
; => ((2))
; => ("b" . 1)
; => (B . 2)
; => ((B . 2) (A . 1))
; => ((A 2))

(show (union '(1 2 3 4) '(3 4 5 6)) (union '(1 2 3 4) '(4 5)) (intersection '(1 2 3) '(2 3 4))
      (set-difference '(1 2 3) '(2)) (set-exclusive-or '(1 2 3) '(3 4 5)) (subsetp '(1 2) '(3) :test #'<)
      (length (intersection (loop for i below 2000 collect i) (loop for i below 2000 collect (* 2 i)))))
; => (6 5 1 2 3 4)
; => (3 2 1 4 5)
; => (3 2)
; => (3 1)
; => (5 4 2 1)
; => T
; => 1000

(show (subst 'x 'a '(a (b a) . a)) (subst-if 0 #'numberp '(1 (a 2))) (sublis '(((b) . c)) '(a b) :test #'equal)
      (let ((tree '(a (b) c))) (eq (cdr (subst 'x 'a tree)) (cdr tree))) (nsublis '((a . 1)) (list 'a (list 'a)))
      (let ((long (make-list 5000 :initial-element 'a))) (tree-equal (subst 'b 'a long) (nsubst 'b 'a (copy-tree long)))))
; => (X (B X) . X)
; => (0 (A 0))
; => (A . C)
; => T
; => (1 (1))
; => T
