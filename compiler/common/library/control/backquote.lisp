;;;; Backquote. Both readers give (QUASIQUOTE x), (UNQUOTE x) and (UNQUOTE-SPLICING x), and this macro does the rest.
;;;;
;;;; An inner backquote stays in the result, so that an expansion prints as it was written. After ,,@ its comma is left
;;;; with any number of forms, and means the same as a comma before each.

(defun marked-p (marker x)
  (and (consp x) (eq (car x) marker) (consp (cdr x)) (null (cddr x))))

(defun comma-p (x)
  (or (form-of-p 'unquote x) (form-of-p 'unquote-splicing x)))

(defun empty-part-p (form)
  (and (marked-p 'quote form) (null (second form))))

(defun template-cons (first rest)
  (cond ((and (marked-p 'quote first) (marked-p 'quote rest)) (quoted (cons (second first) (second rest))))
        ((empty-part-p rest) (%list '%list first))
        ((form-of-p '%list rest) (cons '%list (cons first (cdr rest))))
        (t (%list '%cons first rest))))

(defun template-append (first rest)
  (if (empty-part-p rest)
      first
      (%list 'append-two first rest)))

;; Joins each of FORMS to the front of REST, with one of those two functions.
(defun template-join (join forms rest)
  (if forms
      (funcall join (car forms) (template-join join (cdr forms) rest))
      rest))

(defun template-elements (vector count elements)
  (if (eq count 0)
      elements
      (let ((index (%subtract count 1)))
        (template-elements vector index (cons (%ref vector index) elements)))))

(defun template-vector (elements)
  (let ((vector (%make-vector (list-length* elements) 0 nil)))
    (labels ((fill-from (index elements)
               (when elements
                 (%set vector index (car elements))
                 (fill-from (%add index 1) (cdr elements)))))
      (fill-from 0 elements))
    vector))

;; The form that builds TEMPLATE, which is inside DEPTH inner backquotes.
(defun template-form (template depth)
  (cond ((and (%vectorp template) (eq (%kind template) 0))
         (let ((elements (template-form (template-elements template (%length template) '()) depth)))
           (if (marked-p 'quote elements)
               (quoted (template-vector (second elements)))
               (%list 'template-vector elements))))
        ((atom template) (quoted template))
        ((marked-p 'quasiquote template)
         (template-cons ''quasiquote (template-form (cdr template) (%add depth 1))))
        ((comma-p template)
         (cond ((%> depth 0)
                (template-cons (quoted (car template)) (template-form (cdr template) (%subtract depth 1))))
               ((eq (car template) 'unquote) (template-join #'template-append (cdr template) ''nil))
               (t (malformed ",@~S follows a backquote or a dot." (second template)))))
        ((and (eq depth 0) (comma-p (car template)))
         (template-join (if (eq (caar template) 'unquote) #'template-cons #'template-append)
                        (cdar template)
                        (template-form (cdr template) depth)))
        (t (template-cons (template-form (car template) depth) (template-form (cdr template) depth)))))

(early-defmacro quasiquote (template)
  (template-form template 0))
