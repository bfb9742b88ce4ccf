; dialect: common
; stress: no
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(loop for form in forms
             collect `(format t "~{~S~^ ; ~}~%"
                              (handler-case (multiple-value-list ,form)
                                (type-error (c) (list :type-error (type-error-datum c)))
                                (error () '(:error)))))))
(defun opaque (x) x)

;; Slots, defaults and the functions that come with them.
(defvar *serial* 0)
(defstruct part "A thing." (serial (incf *serial*) :read-only t) (weight 1 :type (integer 0 99)) name)
(show (list (make-part) (make-part :name "nut" :serial 7 :name "bolt") (make-part :colour 1 :allow-other-keys t))
      (let* ((a (make-part)) (b (copy-part a)))
        (incf (part-weight a) 5)
        (push 'x (part-name b))
        (list a b (equalp a b) (equalp b (copy-structure b)) (equal b (copy-part b))))
      (mapcar #'part-p (list (make-part) 1 #(part) nil))
      (make-part :weight (opaque 100))
      (setf (part-weight (make-part)) (opaque 'heavy))
      (funcall (opaque #'(setf part-weight)) -1 (make-part))
      (part-name (opaque 5))
      (funcall (opaque #'part-name) "part")
      (list (fboundp '(setf part-serial)) (documentation 'part 'structure))
      (read-from-string "#S(part :serial 0 :name washer)"))

;; Inclusion, to a depth that needs every kind of test.
(defstruct (a (:conc-name nil)) (one 1))
(defstruct (b (:include a (one 10)) (:conc-name nil)) (two 2))
(defstruct (c (:include b)) three)
(defstruct (d (:include c)))
(defstruct (e (:include d)))
(defstruct (f (:include e (three 3))))
(show (make-f)
      (loop for x in (list (make-a) (make-c) (make-e) (make-f))
            collect (list (one x) (b-p x) (c-p x) (d-p x) (e-p x) (typep x (opaque 'c)) (type-of x)))
      (list (subtypep 'f 'b) (subtypep 'b 'f) (subtypep 'a 'structure-object) (subtypep '(and a part) nil)))

;; Constructors with their own lambda lists, and a slot whose type is not yet defined.
(defstruct (link (:constructor link (item &optional next &aux (size (if next (1+ (link-size next)) 1))))
                 (:constructor lone (&key ((:of item) 'nothing) &aux (size 1))))
  item (next nil :type (or null link)) size (owner nil :type (or null chain)))
(defstruct (chain (:constructor chain (first &optional (label 'plain))) (:predicate is-chain) (:copier nil))
  first label)
(show (link 'a (link 'b)) (list (lone) (lone :of 2)) (link 'a (opaque 'b))
      (setf (link-owner (lone)) (chain nil))
      (setf (link-owner (lone)) (opaque 3))
      (list (is-chain (chain 1 2)) (fboundp 'copy-chain) (fboundp 'make-chain)))

;; Lists and vectors.
(defstruct (binop (:type list) :named (:initial-offset 2)) (operator '?) left right)
(defstruct (noted (:type list) :named (:initial-offset 1) (:include binop)) note)
(defstruct (pair (:type vector) :named) x y)
(defstruct (rgb (:type (vector (unsigned-byte 8)))) (r 0) (g 1) (b 2))
(show (make-noted :left 1 :note 'n)
      (mapcar #'binop-p (list (make-noted) '(1 . 2) nil 3))
      (let ((pair (make-pair :x 1))) (setf (pair-y pair) 2) (list pair (pair-p pair) (pair-p #()) (copy-pair pair)))
      (let ((colour (make-rgb :g 200))) (list colour (array-element-type colour) (rgb-g colour))))

;; Printers, and a definition away from the top level.
(defstruct (coin (:print-function (lambda (coin out depth)
                                    (declare (ignore depth))
                                    (format out "<~A>" (coin-value coin)))))
  value)
(defstruct (token (:include coin)))
(defun print-note (note out) (format out "$~A" (banknote-value note)))
(defstruct (banknote (:print-object print-note)) value)
(let ((count 100))
  (defstruct ticket (number (incf count))))
(defparameter *coin* (make-token :value 5))
(defstruct (token (:include coin)))
(show (list *coin* (make-banknote :value 20) (token-p *coin*))
      (list (make-ticket) (ticket-number (make-ticket))))
; => (#S(PART :SERIAL 1 :WEIGHT 1 :NAME NIL) #S(PART :SERIAL 7 :WEIGHT 1 :NAME "nut") #S(PART :SERIAL 2 :WEIGHT 1 :NAME NIL))
; => (#S(PART :SERIAL 3 :WEIGHT 6 :NAME NIL) #S(PART :SERIAL 3 :WEIGHT 1 :NAME (X)) NIL T NIL)
; => (T NIL NIL NIL)
; => :TYPE-ERROR ; 100
; => :TYPE-ERROR ; HEAVY
; => :TYPE-ERROR ; -1
; => :TYPE-ERROR ; 5
; => :TYPE-ERROR ; "part"
; => (NIL "A thing.")
; => #S(PART :SERIAL 0 :WEIGHT 1 :NAME WASHER) ; 31
; => #S(F :ONE 10 :TWO 2 :THREE 3)
; => ((1 NIL NIL NIL NIL NIL A) (10 T T NIL NIL T C) (10 T T T T T E) (10 T T T T T F))
; => (T NIL T T)
; => #S(LINK :ITEM A :NEXT #S(LINK :ITEM B :NEXT NIL :SIZE 1 :OWNER NIL) :SIZE 2 :OWNER NIL)
; => (#S(LINK :ITEM NOTHING :NEXT NIL :SIZE 1 :OWNER NIL) #S(LINK :ITEM 2 :NEXT NIL :SIZE 1 :OWNER NIL))
; => :TYPE-ERROR ; B
; => #S(CHAIN :FIRST NIL :LABEL PLAIN)
; => :TYPE-ERROR ; 3
; => (T NIL NIL)
; => (NIL NIL BINOP ? 1 NIL NIL NOTED N)
; => (T NIL NIL NIL)
; => (#(PAIR 1 2) T NIL #(PAIR 1 2))
; => (#(0 200 2) (UNSIGNED-BYTE 8) 200)
; => (<5> $20 T)
; => (#S(TICKET :NUMBER 101) 102)
