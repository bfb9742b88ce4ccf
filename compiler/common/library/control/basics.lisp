;;;; The small functions that every macro needs: pairs, predicates, names, and the report of a malformed form.

(definline cons (x y) (%cons x y))
(definline car (list) (%car list))
(definline cdr (list) (%cdr list))
(definline caar (list) (%car (%car list)))
(definline cadr (list) (%car (%cdr list)))
(definline cdar (list) (%cdr (%car list)))
(definline cddr (list) (%cdr (%cdr list)))
(definline first (list) (%car list))
(definline second (list) (%car (%cdr list)))
(definline third (list) (%car (%cdr (%cdr list))))
(definline rest (list) (%cdr list))

(definline eq (x y) (%eq x y))
(definline eql (x y) (%eql x y))
(definline equal (x y) (%equal x y))
(defun not (x) (if x nil t))
(defun null (x) (if x nil t))

(definline consp (x) (%consp x))
(definline atom (x) (not (%consp x)))
(definline listp (x) (or (%consp x) (null x)))
(definline symbolp (x) (%symbolp x))
(definline functionp (x) (%functionp x))
(definline characterp (x) (%characterp x))
(definline integerp (x) (or (%fixnump x) (%bignump x)))

(defun numberp (x)
  (or (%fixnump x) (%doublep x) (%singlep x) (%bignump x) (%ratiop x) (%complexp x)))

(defun keywordp (x)
  (and (symbolp x) (eq (%get x '%kind) :keyword)))

(definline endp (list)
  (cond ((%consp list) nil)
        (list (%type-error list 'list))
        (t t)))

;;; Lists.

;; The tail of LIST that starts with ITEM, by EQ.
(defun member-eq (item list)
  (cond ((null list) nil)
        ((eq (car list) item) list)
        (t (member-eq item (cdr list)))))

(defun nreconc (list tail)
  (if list
      (let ((rest (cdr list)))
        (%set-cdr list tail)
        (nreconc rest list))
      tail))

(defun list-length* (list)
  (let ((count 0))
    (tagbody
     next
       (when list
         (setq list (cdr list)
               count (%add count 1))
         (go next)))
    count))

;; Whether X is a list that is neither dotted nor circular.
(defun proper-list-p (x)
  (labels ((race (slow fast)
             (cond ((atom fast) (null fast))
                   ((atom (cdr fast)) (null (cdr fast)))
                   ((eq (cddr fast) (cdr slow)) nil)
                   (t (race (cdr slow) (cddr fast))))))
    (race x x)))

(defun length (sequence)
  (cond ((%vectorp sequence) (%length sequence))
        ((and (%instancep sequence '%array) (%fixnump (%slot sequence 3))) (%slot sequence 3))
        (t (let ((length (if (listp sequence) (list-length* sequence) (%type-error sequence 'sequence))))
             ;; This shows the compiler what a length is.
             (if (%fixnump length) length (%type-error length 'fixnum))))))

(defun reverse (sequence)
  (if (listp sequence)
      (revappend sequence '())
      (reverse-vector sequence)))

(defun nreverse (sequence)
  (if (listp sequence)
      (nreconc sequence '())
      (nreverse-vector sequence)))

;;; Names.

(defun name-text (name)
  (cond ((symbolp name) (%symbol-name name))
        ((%vectorp name) name)
        (t (simple-string-of name))))

;; A new simple string of the given strings and symbols' names, one after another.
(defun join-names (&rest names)
  (labels ((join (names start)
             (if names
                 (let* ((text (name-text (car names)))
                        (result (join (cdr names) (%add start (%length text)))))
                   (%copy-elements result start text 0 (%length text))
                   result)
                 (%make-vector start 1 #\Space))))
    (join names 0)))

;; A variable or a tag for an expansion. It is quicker than GENSYM, and leaves the program's counter alone.
(definline fresh-symbol (&optional (name "G"))
  (%make-symbol name))

;;; Errors.

;; Signals a PROGRAM-ERROR.
(defun malformed (control &rest arguments)
  (if (and (%function 'format) (%function '%signal-fault))
      (%signal-fault 'program-error (%apply #'format (cons nil (cons control arguments))) nil nil)
      ;; The fault is in the library, which has not been loaded as far as FORMAT.
      (%abort (join-names control " " (%show arguments)))))
