;;;; The package UIOP has what programs need beyond the standard, under the names that their authors know.
;;;;
;;;; This file has its small tools for control, lists, versions and strings.

;; The original is made of many packages, whose names some programs write.
(export-from-library '("UIOP" "UIOP/DRIVER" "UIOP/UTILITY" "UIOP/PACKAGE" "UIOP/PATHNAME" "UIOP/STREAM" "UIOP/FILESYSTEM"
                       "UIOP/OS" "UIOP/IMAGE" "UIOP/RUN-PROGRAM" "UIOP/LAUNCH-PROGRAM" "UIOP/VERSION")
                     '(ensure-function call-function featurep if-let nest while-collecting appendf ensure-list
                       length=n-p remove-plist-key remove-plist-keys ensure-gethash list-to-hash-set version< version<=
                       emptyp first-char last-char strcat stripln string-prefix-p string-suffix-p string-enclosed-p
                       split-string))

;; A string is read first, so it can name a function whose package did not exist when it was written.
(defun ensure-function (designator &key (package "COMMON-LISP-USER"))
  (etypecase designator
    (function designator)
    (string (ensure-function (let ((*package* (find-package package))) (read-from-string designator))))
    ((or symbol (cons (eql lambda))) (coerce designator 'function))))

(defun call-function (designator &rest arguments)
  (apply (ensure-function designator) arguments))

(defun featurep (expression)
  (and (feature-holds-p expression *standard-input*) t))

(defmacro if-let (bindings &body (then &optional else))
  (let ((bindings (if (symbolp (first bindings)) (list bindings) bindings)))
    `(let ,bindings
       (if (and ,@(mapcar #'first bindings)) ,then ,else))))

;; Each form becomes the last part of the one before it.
(defmacro nest (&rest forms)
  (reduce (lambda (outer inner) `(,@outer ,inner)) forms :from-end t))

;;; Lists and tables

;; Each of COLLECTORS is a function in the body. The values are the lists of what they were given.
(defmacro while-collecting ((&rest collectors) &body body)
  (let ((lists (fresh-symbols collectors)))
    `(let ,lists
       (flet ,(mapcar (lambda (collector list) `(,collector (item) (push item ,list) (values))) collectors lists)
         ,@body
         (values ,@(mapcar (lambda (list) `(reverse ,list)) lists))))))

(define-modify-macro appendf (&rest lists) append)

(defun ensure-list (object)
  (if (listp object) object (list object)))

(defun length=n-p (list count)
  (loop repeat count
        always (consp list)
        do (pop list)
        finally (return (null list))))

(defun remove-plist-keys (keys plist)
  (loop for (key value) on plist by #'cddr
        unless (member key keys) append (list key value)))

(defun remove-plist-key (key plist)
  (remove-plist-keys (list key) plist))

;; DEFAULT is called to make the value, unless it is a constant.
(defun ensure-gethash (key table default)
  (multiple-value-bind (value is-present) (gethash key table)
    (values (cond (is-present value)
                  ((typep default '(or boolean keyword character number pathname)) (setf (gethash key table) default))
                  (t (setf (gethash key table) (call-function default))))
            is-present)))

(defun list-to-hash-set (list)
  (let ((table (make-hash-table :test #'equal)))
    (dolist (item list table)
      (setf (gethash item table) t))))

;;; Versions

;; The numbers of a version such as "1.2.3", or NIL if it is not of that form.
(defun version-numbers (version)
  (loop for piece in (and (stringp version) (split-string version :separator "."))
        if (and (plusp (length piece)) (every #'digit-char-p piece)) collect (parse-integer piece)
        else return nil))

(defun version< (this that)
  (let* ((these (version-numbers this))
         (those (version-numbers that))
         (at (mismatch these those)))
    (and at (< (or (nth at these) -1) (or (nth at those) -1)))))

(defun version<= (this that)
  (not (version< that this)))

;;; Strings

(defun emptyp (object)
  (or (null object) (and (vectorp object) (zerop (length object)))))

(defun first-char (string)
  (and (stringp string) (plusp (length string)) (char string 0)))

(defun last-char (string)
  (and (stringp string) (plusp (length string)) (char string (1- (length string)))))

;; Each piece is a string, a character or NIL.
(defun strcat (&rest pieces)
  (with-output-to-string (stream)
    (dolist (piece pieces)
      (etypecase piece
        (null)
        (character (write-char piece stream))
        (string (write-string piece stream))))))

;; STRING without a line break at its end, and that break.
(defun stripln (string)
  (let* ((end (length string))
         (end (if (eql (last-char string) #\Newline) (1- end) end))
         (end (if (and (plusp end) (eql (char string (1- end)) #\Return)) (1- end) end)))
    (if (= end (length string))
        (values string nil)
        (values (subseq string 0 end) (subseq string end)))))

(defun string-prefix-p (prefix string)
  (let ((prefix (string prefix))
        (string (string string)))
    (and (<= (length prefix) (length string)) (string= prefix string :end2 (length prefix)))))

(defun string-suffix-p (string suffix)
  (let ((string (string string))
        (suffix (string suffix)))
    (and (<= (length suffix) (length string)) (string= string suffix :start1 (- (length string) (length suffix))))))

(defun string-enclosed-p (prefix string suffix)
  (and (string-prefix-p prefix string) (string-suffix-p string suffix)))

;; It splits from the end, so with MAX it is the first piece that keeps its separators.
(defun split-string (string &key max (separator '(#\Space #\Tab)))
  (let ((end (length string))
        (pieces '()))
    (when (plusp end)
      (loop for count from 1
            for at = (and (or (null max) (< count max))
                          (position-if (lambda (character) (find character separator)) string :end end :from-end t))
            do (push (subseq string (if at (1+ at) 0) end) pieces)
            while (setq end at)))
    pieces))
